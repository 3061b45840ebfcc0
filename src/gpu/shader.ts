import { ShaderError } from "./errors.ts";
import { type Hazard, HAZARDS } from "./hazards.ts";

/** WGSL text and what it may include. */
export interface Shader {
  /** The name that errors show and that `#include "name"` lines refer to. */
  readonly name: string;
  /** The WGSL. Bindings need no `@group` or `@binding`: they are numbered here and bound by name. */
  readonly code: string;
  /** Shaders that this one, and anything it includes, may name. Each is inserted once. */
  readonly includes?: readonly Shader[];
  /** @internal The text that errors quote, if `code` was made from it line for line. */
  readonly written?: string;
}

/** Ends a name that was changed to avoid a clash. Errors leave it out. */
export const RENAMED_SUFFIX = "_of_game";

/** Module-scope constants. A number becomes a `u32`; a string is a WGSL expression, such as `"0.5f"`. */
export type ShaderConstants = Readonly<Record<string, number | boolean | string>>;

/** A buffer or a texture that a kernel declares. */
export interface KernelBinding {
  /** The variable's name in WGSL. */
  readonly name: string;
  /** The access that the source asked for. */
  readonly access: "uniform" | "read" | "read_write" | "write";
  /** The texel format, if it is a `texture_storage_2d`. */
  readonly format?: GPUTextureFormat;
  /** Whether it is a `texture_2d<u32>`. */
  readonly sampled?: boolean;
}

export interface ComposedShader {
  readonly code: string;
  /** In binding order. */
  readonly bindings: readonly KernelBinding[];
  /** Where each line of `code` came from, with the chain of includes. */
  readonly origins: readonly string[];
  /** Each line of `code` as its author wrote it. */
  readonly written?: readonly string[];
}

const INCLUDE = /^\s*#include\s+"([^"]+)"\s*$/;
const BINDING =
  /(?:@(?:group|binding)\s*\(\s*\w+\s*\)\s*)*\bvar\s*<\s*(uniform|storage)\s*(?:,\s*(\w+)\s*)?>\s*(\w+)/g;
const TEXTURE =
  /(?:@(?:group|binding)\s*\(\s*\w+\s*\)\s*)*\b(var\s+(\w+)\s*:\s*texture_storage_2d\s*<\s*(\w+)\s*,\s*(read|write)\s*>)/g;
const SAMPLED =
  /(?:@(?:group|binding)\s*\(\s*\w+\s*\)\s*)*\b(var\s+(\w+)\s*:\s*texture_2d\s*<\s*u32\s*>)/g;
const BINDING_ATTRIBUTES_ALONE = /^\s*(?:@(?:group|binding)\s*\(\s*\w+\s*\)\s*)+$/;

/** The index after the block comment that opens at `start`. They nest. */
function blockCommentEnd(code: string, start: number): number | undefined {
  let depth = 0;
  for (const { 0: mark, index } of code.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark === "/*" ? 1 : -1;
    if (depth === 0) return start + index + mark.length;
  }
}

/** A declaration in a comment must not become a binding. Line breaks stay, and so line numbers do. */
export function withoutComments(code: string): string {
  const opening = /\/\/.*|\/\*/g;
  let [kept, from] = ["", 0];
  for (let found; (found = opening.exec(code));) {
    const end = found[0] === "/*" ? blockCommentEnd(code, found.index) : opening.lastIndex;
    if (end === undefined) break;
    kept += code.slice(from, found.index) + code.slice(found.index, end).replace(/.+/g, " ");
    opening.lastIndex = from = end;
  }
  return kept + code.slice(from);
}

const UNSET_VARIABLE =
  /\bvar\b\s*(?:<\s*function\s*>)?\s*\w+\s*:\s*(?!\s|texture_|sampler\b|sampler_comparison\b)([^;=]+)(?=;)/g;

/**
 * WGSL zeroes a function's variable each time its declaration is reached. In a loop, Deno 2.9 keeps
 * the last turn's value instead (wgpu, number 9592). This can go when hazards_test.ts passes without it.
 */
function withZeroedVariables(code: string): string {
  return code.replace(
    UNSET_VARIABLE,
    (declaration, type: string) => `${declaration} = ${type.replace(/\s+/g, " ").trim()}()`,
  );
}

function constantLine(name: string, value: number | boolean | string): string {
  if (typeof value !== "number") return `const ${name} = ${value};`;
  if (value >>> 0 === value) return `const ${name} = ${value}u;`;
  throw new ShaderError(`constant ${name} must be a u32 or a WGSL expression, found ${value}`);
}

/**
 * Resolves includes and numbers the bindings.
 *
 * Every storage buffer is made `read_write`. WebGPU refuses a dispatch that binds one range of a
 * buffer read-only and another writable, and nearly every dispatch over an arena would do that.
 */
export function compose(root: Shader, constants: ShaderConstants = {}): ComposedShader {
  const lines: string[] = [];
  const origins: string[] = [];
  const written: string[] = [];
  const bindings: KernelBinding[] = [];
  const inserted = new Map<string, string>([[root.name, root.code]]);

  function numberBinding(line: string): string {
    if (!line.includes("var")) return line;
    return line.replace(BINDING, (_, space: string, mode: string | undefined, name: string) => {
      const storageAccess = mode === "read_write" ? mode : "read";
      bindings.push({ name, access: space === "uniform" ? space : storageAccess });
      const qualifier = space === "uniform" ? space : "storage, read_write";
      return `@group(0) @binding(${bindings.length - 1}) var<${qualifier}> ${name}`;
    }).replace(TEXTURE, (_, declaration: string, name: string, format, access) => {
      bindings.push({ name, access, format });
      return `@group(0) @binding(${bindings.length - 1}) ${declaration}`;
    }).replace(SAMPLED, (_, declaration: string, name: string) => {
      bindings.push({ name, access: "read", sampled: true });
      return `@group(0) @binding(${bindings.length - 1}) ${declaration}`;
    });
  }

  function insert(shader: Shader, outer: readonly Shader[], chain: string): void {
    const visible = [...shader.includes ?? [], ...outer];
    const source = (shader.written ?? shader.code).split(/\r?\n/);
    withZeroedVariables(withoutComments(shader.code)).split(/\r?\n/).forEach((line, index) => {
      const origin = `${shader.name}:${index + 1}${chain}`;
      const wanted = INCLUDE.exec(line)?.[1];
      if (wanted === undefined) {
        lines.push(BINDING_ATTRIBUTES_ALONE.test(line) ? "" : numberBinding(line));
        origins.push(origin);
        written.push(source[index]);
        return;
      }
      const found = visible.find(({ name }) => name === wanted);
      const earlier = inserted.get(wanted);
      if (earlier !== undefined) {
        if (!found || found.code === earlier) return;
        throw new ShaderError(`${origin}: two different shaders are named "${wanted}"`);
      }
      if (!found) throw new ShaderError(`${origin}: no shader named "${wanted}" to include`);
      inserted.set(wanted, found.code);
      insert(found, visible, `, included from ${origin}`);
    });
  }

  insert(root, [], "");
  // Constants go last because directives such as `enable` must come first.
  for (const [name, value] of Object.entries(constants)) {
    lines.push(constantLine(name, value));
    origins.push(`constant ${name} of ${root.name}`);
    written.push(lines.at(-1)!);
  }
  return { code: lines.join("\n"), bindings, origins, written };
}

/** Where the character at `index` of the composed code came from. */
export function originOf({ code, origins }: ComposedShader, index: number): string {
  return origins[code.slice(0, index).split("\n").length - 1];
}

/** What a shader uses that some back end mistranslates, each with the error that refuses it. */
export function hazardsIn(shader: ComposedShader): Map<Hazard, ShaderError> {
  const found = new Map<Hazard, ShaderError>();
  for (const hazard of HAZARDS) {
    const index = hazard.find(shader.code);
    if (index < 0) continue;
    const reason = `${hazard.construct} is mistranslated on OpenGL; ${hazard.cure}`;
    found.set(hazard, new ShaderError(`${originOf(shader, index)}: ${reason}`));
  }
  return found;
}

const MARKED_LOOP =
  /^( *)for \(var (\w+) = 0(u?); \2 < (\w+); \2\+\+\) \{ \/\/ unrollable\r?\n([^]*?)\n\1\}/gm;

/**
 * Writes out each loop that is marked `// unrollable` and counts up to a number or to one of
 * `counts`. WGSL cannot ask for unrolling, and drivers decline it for large bodies.
 */
export function unroll(shader: Shader, counts: Readonly<Record<string, number>> = {}): Shader {
  const expand = (code: string): string =>
    code.replace(MARKED_LOOP, (_, _indent, index, suffix, bound: string, body: string) => {
      const inner = expand(body);
      const turn = (_: unknown, i: number): string =>
        `{ const ${index} = ${i}${suffix};\n${inner}\n}`;
      return Array.from({ length: counts[bound] ?? parseInt(bound) }, turn).join("\n");
    });
  return { ...shader, code: expand(shader.code) };
}
