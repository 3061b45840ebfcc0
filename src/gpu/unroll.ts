import type { Shader } from "./shader.ts";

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
