import type { Shader } from "../gpu/shader.ts";

const MARKED_LOOP =
  /^( *)for \(var (\w+) = 0u; \2 < (\w+); \2\+\+\) \{ \/\/ unrolled\r?\n([^]*?)\n\1\}/gm;

/**
 * Writes out each loop that is marked `// unrolled` and counts up to one of `counts`.
 *
 * A tile stays in registers only if every index into it is a constant. WGSL cannot ask for
 * unrolling, and drivers decline it for bodies of this size.
 */
export function unroll(shader: Shader, counts: Readonly<Record<string, number>>): Shader {
  const expand = (code: string): string =>
    code.replace(MARKED_LOOP, (_, _indent, index: string, bound: string, body: string) => {
      const inner = expand(body);
      const turn = (_: unknown, i: number): string => `{ const ${index} = ${i}u;\n${inner}\n}`;
      return Array.from({ length: counts[bound] }, turn).join("\n");
    });
  return { ...shader, code: expand(shader.code) };
}
