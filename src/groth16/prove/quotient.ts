import code from "../../../shaders/groth16/prove/multiply_subtract.wgsl" with { type: "text" };
import { encodeIntegers, SCALAR_BYTES } from "../../curves/bytes.ts";
import { CURVES, rootOfUnity } from "../../curves/curve.ts";
import { compileOverScalars, nttBytes, NttPlan, workgroupsOver } from "../../curves/ntt/plan.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import { COEFFICIENT_SCALE } from "../formats/terms.ts";
import type { KeyHeader } from "../formats/zkey.ts";
import type { Processor, Vectors } from "./job.ts";

export function quotientBytes({ domainSize }: KeyHeader): number {
  return 2 * nttBytes(domainSize);
}

/**
 * Turns `a` and `b` into the scalars of the H points: a·b − c on the odd powers of a 2n-th root of
 * unity, where c agrees with a·b on the even powers. snarkjs's H points hold the division.
 */
export async function recordQuotient(
  recorder: Recorder,
  { a, b, h }: Vectors,
  { header, products, brief }: { header: KeyHeader; products: Processor; brief: boolean },
): Promise<void> {
  const curve = CURVES[header.curve];
  const { fr } = curve;
  const size = header.domainSize;
  const shader = { name: "multiply_subtract.wgsl", code };
  const kernel = await compileOverScalars(recorder.gpu, shader, {
    curve,
    role: "multiply and subtract",
  });
  const multiplySubtract = (value: bigint): void => {
    const factor = recorder.uniform(encodeIntegers([value], SCALAR_BYTES));
    recorder.dispatch(kernel, { a, b, c: h, factor }, workgroupsOver(recorder, size));
  };

  // Constant factors are left to pile up. a and b come in times `scale`, the transforms multiply by
  // n, and a device product divides by the radix. c is given one more n so that it matches a·b, and
  // the last product takes them all out.
  const { Fn } = curve.g1.Point;
  const [radix, n] = [Fn.create(fr.radix), BigInt(size)];
  const scale = products === "host" ? 1n : Fn.div(Fn.create(COEFFICIENT_SCALE), radix);
  const toCoefficients = await NttPlan.create(recorder, {
    curve,
    size,
    brief,
    inverse: true,
    unscaled: true,
  });
  const toCoset = await NttPlan.create(recorder, {
    curve,
    size,
    brief,
    coset: rootOfUnity(fr, 2 * size),
  });
  recorder.clear(h);
  multiplySubtract(Fn.mul(radix, n));
  for (const vector of [a, b, h]) {
    toCoefficients.record(vector);
    toCoset.record(vector);
    recorder.split();
  }
  multiplySubtract(Fn.sqr(Fn.div(radix, Fn.mul(scale, n))));
}
