/**
 * Generates a field's WGSL. Limbs are named and every loop over them is unrolled, because some
 * compilers put indexed arrays in memory.
 */
import type { Shader } from "../../gpu/shader.ts";
import { range } from "./field.ts";
import {
  elementOf,
  groupType,
  hasTightLimbs,
  limbAt,
  type LimbField,
  limbGroups,
  limbsOf,
} from "./limbs.ts";
import { portableProduct } from "./portable_product.ts";
import { wideProduct, wideSquare } from "./wide_product.ts";

/** The names of a field's types and functions all derive from one, such as `Fr`. */
type TypeName = "Fr" | "Fq";

/** A WGSL expression for a constant, as it is and not in Montgomery form. */
export function fieldLiteral(field: LimbField, value: bigint, type: TypeName = "Fr"): string {
  const limbs = limbsOf(field, value);
  return elementOf(field, type, (i) => limbs[i]);
}

function linearFunctions(field: LimbField, type: TypeName): string {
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
// Lets a sum of up to six terms count as one. Where limbs have room for 64, it does nothing.
fn ${prefix}_make_room(a: ${type}) -> ${type} { return ${
    field.int64 ? `${prefix}_carry(a)` : "a"
  }; }
// Takes off the nearest multiple of p, as judged by the top limb. Leaves less than 0.52 p.
fn ${prefix}_centre(a: ${type}) -> ${type} {
  let k = i32(round(f32(${a(limbs - 1)}) * ${1 / p[limbs - 1]}f));
  ${centring(field, type)}
}
fn ${prefix}_reduce(a: ${type}) -> ${type} { return ${prefix}_carry(${prefix}_centre(a)); }`;
}

/** Returns a − k·p. A wide limb of k·p outgrows an i32, so its carry is taken out at once. */
function centring(field: LimbField, type: TypeName): string {
  const { limbs, limbBits: w, modulus, int64 } = field;
  const p = limbsOf(field, modulus);
  const a = (i: number): string => limbAt(field, "a", i);
  if (!int64) return `return ${elementOf(field, type, (i) => `${a(i)} - k * ${p[i]}`)};`;
  // Six bits are dropped from the limbs, so the carries are a little off. The value stays exact.
  const carries = range(limbs - 1).map((i) =>
    `let c${i} = ((${a(i)} >> 6) - k * ${p[i] >> 6} + ${2 ** (w - 7)}) >> ${w - 6};`
  );
  const limb = (i: number): string =>
    `i32(u32(${a(i)}) - u32(k) * ${p[i] >>> 0}u${i < limbs - 1 ? ` - (u32(c${i}) << ${w})` : ""})${
      i > 0 ? ` + c${i - 1}` : ""
    }`;
  return `${carries.join("\n  ")}\n  return ${elementOf(field, type, limb)};`;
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

function storageFunctions(field: LimbField, type: TypeName): string {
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

function squareFunction(field: LimbField, type: TypeName): string {
  const [name, multiply] = ["square", "mul"].map((verb) => `${type.toLowerCase()}_${verb}`);
  if (field.int64) return wideSquare(field, { name, type });
  return `#include "${type}"\nfn ${name}(a: ${type}) -> ${type} { return ${multiply}(a, a); }`;
}

/** A shader whose code is generated when it is first included, if ever. */
export function lazyShader(name: string, generate: () => string): Shader {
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
 * "Fq" has everything including `fq_mul`, and "Fq.linear" has no product. "Fq.dot2" adds the sum
 * of two products to that, and "Fq.square" a square.
 */
export function fieldShaders(field: LimbField, type: TypeName): readonly Shader[] {
  const key = [type, field.modulus, field.int64, field.mul24, field.rowByRow].join();
  if (generated.has(key)) return generated.get(key)!;
  const prefix = type.toLowerCase();
  const linear = lazyShader(
    `${type}.linear`,
    () => linearFunctions(field, type) + storageFunctions(field, type),
  );
  const withLinear = (name: string, generate: () => string): Shader =>
    Object.assign(lazyShader(name, () => `#include "${linear.name}"\n${generate()}`), {
      includes: [linear],
    });
  const product = field.int64 ? wideProduct : portableProduct;
  const shaders = [
    withLinear(type, () => product(field, { name: `${prefix}_mul`, type, pairs: 1 })),
    withLinear(`${type}.dot2`, () => product(field, { name: `${prefix}_dot2`, type, pairs: 2 })),
    withLinear(`${type}.square`, () => squareFunction(field, type)),
    linear,
  ];
  generated.set(key, shaders);
  return shaders;
}

/** The first of {@linkcode fieldShaders}, which is all that most kernels need. */
export function fieldShader(field: LimbField, type: TypeName): Shader {
  return fieldShaders(field, type)[0];
}
