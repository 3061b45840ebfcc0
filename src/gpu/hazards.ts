/**
 * Valid WGSL that a back end is known to mistranslate. Deno 2.9's OpenGL back end gets all of these
 * wrong, the layouts in silence. An entry can go when no supported back end fails its probe.
 */

export interface Hazard {
  readonly construct: string;
  readonly cure: string;
  /** Where it first appears in code that has no comments, or -1. */
  find(code: string): number;
  /**
   * Module-scope WGSL with a `fn probe() -> u32`, which gives 4 where the construct works. The
   * uniform `counting` holds the words 0, 1, 2, … and the texture `image` is four texels wide.
   */
  readonly probe: string;
}

const TWO_ROWS = /^mat[234]x2[fh]?$/;

/** The first uniform whose type holds a matrix of two rows, through any structs and aliases. */
function findUniformOfTwoRows(code: string): number {
  if (!/\bmat[234]x2/.test(code)) return -1;
  const namesIn = (text = ""): string[] => text.match(/\w+(?!\w|\s*:)/g) ?? [];
  const declarations = code.matchAll(/\b(?:struct\s+(\w+)\s*\{([^}]*)|alias\s+(\w+)\s*=([^;]*))/g);
  const types = new Map([...declarations].map(([, a, b, c, d]) => [a ?? c, b ?? d]));
  for (const { 1: type, index } of code.matchAll(/\bvar\s*<\s*uniform\s*>\s*\w+\s*:([^;]*)/g)) {
    const reached = new Set(namesIn(type));
    for (const name of reached) {
      if (TWO_ROWS.test(name)) return index;
      for (const inner of namesIn(types.get(name))) reached.add(inner);
    }
  }
  return -1;
}

function layoutProbe(members: string): string {
  return `struct Layout { ${members} }
    var<uniform> counting: Layout;
    fn probe() -> u32 { return counting.fifth; }`;
}

export const HAZARDS: readonly Hazard[] = [{
  construct: "@size on a struct member",
  cure: "add padding members instead",
  find: (code) => code.search(/@\s*size\b/),
  probe: layoutProbe("@size(16) first: u32, fifth: u32"),
}, {
  construct: "@align on a struct member",
  cure: "add padding members instead",
  find: (code) => code.search(/@\s*align\b/),
  probe: layoutProbe("first: u32, @align(16) fifth: u32"),
}, {
  construct: "a matrix of two rows in a uniform",
  cure: "pass its columns as vectors, or use a storage buffer",
  find: findUniformOfTwoRows,
  probe: layoutProbe("first: mat2x2f, fifth: u32"),
}, {
  construct: "a storage texture as a function's parameter",
  cure: "write a function for each texture",
  find: (code) => code.search(/[(,]\s*\w+\s*:\s*texture_storage_/),
  probe: `var image: texture_storage_2d<rgba32float, read>;
    fn width(of_image: texture_storage_2d<rgba32float, read>) -> u32 {
      return textureDimensions(of_image).x;
    }
    fn probe() -> u32 { return width(image); }`,
}];
