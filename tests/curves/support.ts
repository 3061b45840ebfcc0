import { assertEquals } from "@std/assert";
import { Graph, Msm, type MsmOptions } from "../../mod.ts";
import { encodeIntegers, readInteger } from "../../src/curves/bytes.ts";
import { CURVES, type Group, type Point } from "../../src/curves/curve.ts";
import { range } from "../../src/curves/field/field.ts";
import { elementOf, limbAt, type LimbField } from "../../src/curves/field/limbs.ts";
import { coordinatesOf, encodePoints } from "../../src/curves/points.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import type { Shader } from "../../src/gpu/shader.ts";
import { seededRandom } from "../../src/runtime/random.ts";
import { openTestGpu, testGpu } from "../support/gpu.ts";

export const GROUPS = Object.values(CURVES).flatMap(({ name: curve, g1, g2 }) =>
  [g1, g2].map((host) => ({
    title: `${curve} ${host.name}`,
    host,
    names: { curve, group: host.name },
  }))
);
export const [BN254_G1] = GROUPS;
export type TestGroup = typeof BN254_G1;

export function mod(value: bigint, modulus: bigint) {
  return (value % modulus + modulus) % modulus;
}

export function dice(seed: number) {
  const word = seededRandom(seed);
  const bits = (count: number) =>
    BigInt.asUintN(
      count,
      readInteger(new Uint8Array(Uint32Array.from({ length: 16 }, word).buffer)),
    );
  return {
    below: (limit: number) => word() % limit,
    bits,
    pick: <T>(list: readonly T[]) => list[word() % list.length],
  };
}

let otherField: Promise<Gpu> | undefined;

/** This configuration's device, and one with the other field if the adapter has both. */
export async function gpuForEachField() {
  const gpu = await testGpu();
  const { profile, profile: { field } } = gpu;
  otherField ??= openTestGpu({ profile: { ...profile, field: { ...field, int64: !field.int64 } } });
  const other = await otherField;
  return other.profile.field.int64 === field.int64 ? [gpu] : [gpu, other];
}

/** The integer that signed limbs stand for. */
export function valueOf({ limbBits }: LimbField, limbs: readonly number[]) {
  return limbs.reduceRight((value, limb) => (value << BigInt(limbBits)) + BigInt(limb), 0n);
}

/** WGSL that converts between an Fq and its limbs with no padding, which is how rows hold it. */
export function limbArrays(field: LimbField) {
  return `struct Limbs { each: array<i32, ${field.limbs}> }
    fn from_limbs(a: Limbs) -> Fq { return ${elementOf(field, "Fq", (i) => `a.each[${i}]`)}; }
    fn to_limbs(a: Fq) -> Limbs { return Limbs(array(${
    range(field.limbs).map((i) => limbAt(field, "a", i))
  })); }`;
}

/**
 * Runs `transform(input: Input, lane: u32) -> Output` on each row of i32, and returns a row for each.
 * Every lane of a workgroup makes the call.
 */
export async function mapOnDevice(
  gpu: Gpu,
  shader: Shader,
  { rows, outputWords }: { rows: readonly number[][]; outputWords: number },
) {
  const kernel = await gpu.compile({
    ...shader,
    code: `${shader.code}
      var<storage, read> inputs: array<Input>;
      var<storage, read_write> outputs: array<Output>;
      const WORKGROUP = 8u;
      @compute @workgroup_size(WORKGROUP)
      fn main(@builtin(global_invocation_id) id: vec3u) {
        let output = transform(inputs[min(id.x, arrayLength(&inputs) - 1u)], id.x % WORKGROUP);
        if id.x < arrayLength(&inputs) { outputs[id.x] = output; }
      }`,
  });
  using graph = await Graph.capture(gpu, (recorder) => {
    const inputs = recorder.allocate(Int32Array.from(rows.flat()));
    const outputs = recorder.allocate(4 * outputWords * rows.length);
    recorder.dispatch(kernel, { inputs, outputs }, Math.ceil(rows.length / 8));
    return outputs;
  });
  await graph.replay();
  return chunks([...new Int32Array(await graph.ports.read())], outputWords);
}

export function chunks<T>(list: readonly T[], size: number) {
  return Array.from({ length: list.length / size }, (_, i) => list.slice(i * size, (i + 1) * size));
}

/** Σ scalar·point by noble, with one multiplication for each distinct point object. */
export function hostSum({ Point, fr }: Group, terms: readonly (readonly [Point, bigint])[]) {
  const weights = new Map<Point, bigint>();
  for (const [point, scalar] of terms) weights.set(point, (weights.get(point) ?? 0n) + scalar);
  return [...weights].reduce(
    (sum, [point, k]) => sum.add(point.multiplyUnsafe(k % fr.modulus)),
    Point.ZERO,
  );
}

export async function assertMsm(
  { host, names }: TestGroup,
  terms: readonly (readonly [Point, bigint])[],
  options: Partial<MsmOptions> = {},
) {
  const points = encodePoints(host, terms.map(([point]) => point));
  using msm = await Msm.create(await testGpu(), { ...names, points, ...options });
  const found = await msm.run(encodeIntegers(terms.map(([, scalar]) => scalar), 32));
  assertEquals(found, coordinatesOf(host, hostSum(host, terms)));
}

/** A random point of the subgroup with z = 1, which makes it cheap to encode. */
export function randomPoint({ Point }: Group, random: ReturnType<typeof dice>) {
  return Point.fromAffine(
    Point.ZERO.add(Point.BASE).multiplyUnsafe(random.bits(64) + 1n).toAffine(),
  );
}
