/**
 * Generates a field's WGSL. Limbs are named and every loop over them is unrolled, because some
 * compilers put indexed arrays in memory.
 *
 * An element is *carried* when it meets `carriedBounds`; products take only carried elements. Sums
 * are lazy: they add limb by limb, and up to 64 carried elements may be summed before a carry. With
 * w ≤ 24 a limb then stays within 2^29, and taking off up to MAX_MODULI moduli adds at most 2^30.
 */
import type { Shader } from "../../gpu/shader.ts";
import {
  elementOf,
  type Field,
  groupType,
  hasTightLimbs,
  limbAt,
  limbGroups,
  limbsOf,
  range,
} from "./field.ts";
import { productFunction } from "./product.ts";

/** The names of a field's types and functions all derive from one, such as `Fr`. */
type TypeName = "Fr" | "Fq";

/** A WGSL expression for a constant, as it is and not in Montgomery form. */
export function fieldLiteral(field: Field, value: bigint, type: TypeName = "Fr"): string {
  const limbs = limbsOf(field, value);
  return elementOf(field, type, (i) => limbs[i]);
}

function linearFunctions(field: Field, type: TypeName): string {
  const { limbs, limbBits: w, modulus } = field;
  const prefix = type.toLowerCase();
  const p = limbsOf(field, modulus);
  const groups = limbGroups(field);
  const each = (member: (name: string) => string): string =>
    `${type}(${groups.map((_, i) => member(`v${i}`)).join(", ")})`;
  const a = (i: number): string => limbAt(field, "a", i);
  const tight = hasTightLimbs(field);
  const carries = range(limbs - 1).map((i) =>
    `let c${i} = (${a(i)}${tight && i > 0 ? ` + c${i - 1}` : ""} + ${2 ** (w - 1)}) >> ${w};`
  );
  const carried = (i: number): string =>
    `${a(i)}${i < limbs - 1 ? ` - c${i} * ${2 ** w}` : ""}${i > 0 ? ` + c${i - 1}` : ""}`;
  return `
struct ${type} { ${groups.map((group, i) => `v${i}: ${groupType(group)}`).join(", ")} }
fn ${prefix}_add(a: ${type}, b: ${type}) -> ${type} { return ${each((v) => `a.${v} + b.${v}`)}; }
fn ${prefix}_sub(a: ${type}, b: ${type}) -> ${type} { return ${each((v) => `a.${v} - b.${v}`)}; }
fn ${prefix}_neg(a: ${type}) -> ${type} { return ${each((v) => `-a.${v}`)}; }
fn ${prefix}_times(a: ${type}, k: i32) -> ${type} { return ${each((v) => `a.${v} * k`)}; }
fn ${prefix}_carry(a: ${type}) -> ${type} {
  ${carries.join("\n  ")}
  return ${elementOf(field, type, carried)};
}
// A carried element, or its carried negative.
fn ${prefix}_negate_if(a: ${type}, negate: bool) -> ${type} {
  return ${tight ? `${prefix}_carry` : ""}(${each((v) => `select(a.${v}, -a.${v}, negate)`)});
}
// Takes off the nearest multiple of p, as judged by the top limb. Leaves less than 0.52 p.
fn ${prefix}_centre(a: ${type}) -> ${type} {
  let k = i32(round(f32(${a(limbs - 1)}) * ${1 / p[limbs - 1]}f));
  return ${elementOf(field, type, (i) => `${a(i)} - k * ${p[i]}`)};
}
fn ${prefix}_reduce(a: ${type}) -> ${type} { return ${prefix}_carry(${prefix}_centre(a)); }`;
}

/** The `width` bits from bit `first` on, of an integer held in `count` pieces of `size` bits. */
function bitField(
  piece: (index: number) => string,
  { size, count }: { size: number; count: number },
  [first, width]: [number, number],
): string {
  return range(count)
    .filter((i) => i * size < first + width && (i + 1) * size > first)
    .map((i) => [piece(i), i * size - first] as const)
    .map(([value, shift]) => shift < 0 ? `(${value} >> ${-shift})` : `(${value} << ${shift})`)
    .join(" | ");
}

function storageFunctions(field: Field, type: TypeName): string {
  const { limbs, limbBits: w, bytes, modulus } = field;
  const prefix = type.toLowerCase();
  const [p, mask, quads] = [limbsOf(field, modulus), 2 ** w - 1, range(bytes / 16)];
  const wordAt = (i: number): string => `words.quads[${i >> 2}].${"xyzw"[i & 3]}`;
  const limb = (i: number): string =>
    `i32((${bitField(wordAt, { size: 32, count: bytes / 4 }, [i * w, w])}) & ${mask})`;
  const word = (i: number): string =>
    bitField((j) => `u${j}`, { size: w, count: limbs }, [32 * i, 32]);
  const ripple = (name: string, i: number): string => i > 0 ? ` + (${name}${i - 1} >> ${w})` : "";
  const a = (i: number): string => limbAt(field, "a", i);
  const signed = range(limbs).map((i) => `let s${i} = ${a(i)}${ripple("s", i)};`);
  const unsigned = range(limbs).map((i) =>
    `let t${i} = ${a(i)} + (negative & ${p[i]})${ripple("t", i)}; let u${i} = u32(t${i} & ${mask});`
  );
  const packed = quads.map((q) => `vec4u(${range(4).map((i) => word(4 * q + i)).join(", ")})`);
  return `
struct ${type}Words { quads: array<vec4u, ${quads.length}> }
// Takes any integer that fits the words.
fn ${prefix}_unpack(words: ${type}Words) -> ${type} {
  return ${prefix}_carry(${elementOf(field, type, limb)});
}
// Gives the residue from 0 to p - 1.
fn ${prefix}_pack(lazy: ${type}) -> ${type}Words {
  let a = ${prefix}_centre(lazy);
  ${signed.join("\n  ")}
  let negative = s${limbs - 1} >> 31;
  ${unsigned.join("\n  ")}
  return ${type}Words(array(${packed}));
}
fn ${prefix}_same(a: ${type}Words, b: ${type}Words) -> bool {
  return all((${quads.map((q) => `(a.quads[${q}] ^ b.quads[${q}])`).join(" | ")}) == vec4u());
}`;
}

/** A shader whose code is generated when it is first included, if ever. */
function lazyShader(name: string, generate: () => string): Shader {
  let code: string | undefined;
  return {
    name,
    get code(): string {
      return code ??= generate();
    },
  };
}

const generated = new Map<string, Shader[]>();

/**
 * A field's shaders, split so that a kernel parses only the products that it uses. For type `Fq`:
 * "Fq" has everything including `fq_mul`, "Fq.linear" has no product, and "Fq.dot2" has the sum
 * of two products instead.
 */
export function fieldShaders(field: Field, type: TypeName): readonly Shader[] {
  const key = `${type} ${field.modulus} ${field.mul24 === true} ${field.rowByRow === true}`;
  if (generated.has(key)) return generated.get(key)!;
  const linear = lazyShader(
    `${type}.linear`,
    () => linearFunctions(field, type) + storageFunctions(field, type),
  );
  const products = [1, 2].map((pairs) => {
    const name = `${type.toLowerCase()}_${pairs === 1 ? "mul" : `dot${pairs}`}`;
    const shader = lazyShader(
      pairs === 1 ? type : `${type}.dot${pairs}`,
      () => `#include "${linear.name}"\n${productFunction(field, { name, type, pairs })}`,
    );
    return Object.assign(shader, { includes: [linear] });
  });
  generated.set(key, [...products, linear]);
  return [...products, linear];
}

/** The first of {@linkcode fieldShaders}, which is all that most kernels need. */
export function fieldShader(field: Field, type: TypeName): Shader {
  return fieldShaders(field, type)[0];
}
