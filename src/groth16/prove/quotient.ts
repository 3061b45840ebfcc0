import code from "../../../shaders/groth16/prove/multiply_subtract.wgsl" with { type: "text" };
import { encodeIntegers, SCALAR_BYTES } from "../../curves/bytes.ts";
import { type Curve, CURVES, rootOfUnity } from "../../curves/curve.ts";
import { fieldFor } from "../../curves/field/limbs.ts";
import { compileOverScalars, nttBytes, NttPlan, workgroupsOver } from "../../curves/ntt/plan.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import { COEFFICIENT_SCALE } from "../formats/terms.ts";
import type { KeyHeader } from "../formats/zkey.ts";
import type { Processor, Vectors } from "./job.ts";

export function quotientBytes({ domainSize }: KeyHeader): number {
  return 2 * nttBytes(domainSize);
}

export interface QuotientOptions {
  readonly header: KeyHeader;
  readonly products: Processor;
  readonly brief: boolean;
}

export function compileProduct(gpu: Gpu, curve: Curve): Promise<Kernel> {
  const shader = { name: "multiply_subtract.wgsl", code };
  return compileOverScalars(gpu, shader, { curve, role: "multiply and subtract" });
}

/**
 * Records h = (a·b − h)·factor. Before the NTTs, h is cleared first, so this gives c = a·b on the
 * domain. After them it gives the H scalars.
 *
 * No step normalises its output: a and b arrive multiplied by `scale`, the unscaled inverse NTT
 * multiplies by n, and each Montgomery product divides by the radix. The first factor gives c an
 * extra n, so that its constant matches that of a·b, and the second removes all the constants.
 */
export async function recordProduct(
  recorder: Recorder,
  { a, b, h }: Omit<Vectors, "witness">,
  { header, products, step }: QuotientOptions & { step: "before" | "after" },
): Promise<void> {
  const curve = CURVES[header.curve];
  const kernel = await compileProduct(recorder.gpu, curve);
  const { Fn } = curve.g1.Point;
  const radix = Fn.create(fieldFor(recorder.gpu.profile, curve.fr).radix);
  const n = BigInt(header.domainSize);
  const scale = products === "host" ? 1n : Fn.div(Fn.create(COEFFICIENT_SCALE), radix);
  const value = step === "before" ? Fn.mul(radix, n) : Fn.sqr(Fn.div(radix, Fn.mul(scale, n)));
  const factor = recorder.uniform(encodeIntegers([value], SCALAR_BYTES));
  if (step === "before") recorder.clear(h);
  const workgroups = workgroupsOver(recorder, h.size / SCALAR_BYTES);
  recorder.dispatch(kernel, { a, b, c: h, factor }, workgroups);
}

/** The quotient's two transforms. */
export interface Transforms {
  readonly toCoefficients: NttPlan;
  readonly toCoset: NttPlan;
}

/**
 * Records the computation of the NTTs' twiddle tables, which overwrites `h`. A later graph may use
 * the tables.
 */
export async function recordTransforms(
  recorder: Recorder,
  { h }: Vectors,
  { header, brief }: QuotientOptions,
): Promise<Transforms> {
  const [curve, size] = [CURVES[header.curve], header.domainSize];
  const plan = { curve, size, brief, workspace: h };
  const coset = rootOfUnity(curve.fr, 2 * size);
  return {
    toCoefficients: await NttPlan.create(recorder, { ...plan, inverse: true, unscaled: true }),
    toCoset: await NttPlan.create(recorder, { ...plan, coset }),
  };
}

/**
 * Turns the evaluations `a` and `b` into the scalars of the H points, which are the values of a·b −
 * c on a coset: the odd powers of a 2n-th root of unity. On the domain, the even powers, c equals
 * a·b. The division by the vanishing polynomial is built into snarkjs's H points.
 */
export async function recordQuotient(
  recorder: Recorder,
  vectors: Vectors,
  { transforms, ...options }: QuotientOptions & { transforms?: Transforms },
): Promise<void> {
  const { toCoefficients, toCoset } = transforms ??
    await recordTransforms(recorder, vectors, options);
  await recordProduct(recorder, vectors, { ...options, step: "before" });
  for (const vector of [vectors.a, vectors.b, vectors.h]) {
    toCoefficients.record(vector, recorder);
    toCoset.record(vector, recorder);
    recorder.split();
  }
  await recordProduct(recorder, vectors, { ...options, step: "after" });
}
