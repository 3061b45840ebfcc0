/** Known answers for the MSM and NTT kernels. They cost the host next to nothing to work out. */
import type { Gpu } from "../gpu/gpu.ts";
import { expectAnswer, selfTest } from "../gpu/selftest.ts";
import { Graph } from "../runtime/graph.ts";
import { Stream } from "../runtime/stream.ts";
import { decodeIntegers, encodeIntegers, SCALAR_BYTES } from "./bytes.ts";
import { type Curve, type Group, rootOfUnity } from "./curve.ts";
import { Bases } from "./msm/bases.ts";
import type { Lifetime } from "./msm/kernels.ts";
import { MAX_RUN } from "./msm/layout.ts";
import { recordMsms } from "./msm/record.ts";
import { decodeSum } from "./msm/sum.ts";
import { PagedNtt } from "./ntt/paged_ntt.ts";
import { NttPlan } from "./ntt/plan.ts";
import { encodePoints } from "./points.ts";
import { evaluate, sampleScalars } from "./sample.ts";

/** What decides which kernels an MSM runs. */
interface MsmVariant {
  readonly lifetime: Lifetime;
  readonly copies: number;
  readonly parts?: number;
}

/** Small multiples of the generator G, with full-width scalars that are chosen to make the sum 3G. */
async function testMsm(
  gpu: Gpu,
  group: Group,
  { lifetime, copies, parts }: MsmVariant,
): Promise<void> {
  const { Point: { BASE, ZERO, Fn }, fr, pointBytes } = group;
  const [k, m] = decodeIntegers(sampleScalars(fr, 2, 1), SCALAR_BYTES);
  const twice = BASE.double();
  // More than a run holds, so that a bucket is merged.
  const crowd = MAX_RUN + 2;
  const terms = [[twice, k], [BASE.negate(), m], [ZERO, k], [BASE, m]] as const;
  const last = Fn.create(3n - 2n * k + m - 5n * BigInt(crowd));
  const scalars = [...terms.map(([, scalar]) => scalar), last, ...Array<bigint>(crowd).fill(5n)];
  const points = new Uint8Array(scalars.length * pointBytes);
  points.set(encodePoints(group, terms.map(([point]) => point)));
  for (let i = terms.length; i < scalars.length; i++) {
    points.copyWithin(i * pointBytes, 3 * pointBytes, 4 * pointBytes);
  }
  // Point 3 leaves the curve, and so must be named and left out.
  points[3 * pointBytes] ^= 2;

  using bases = await Bases.create(gpu, group, { count: scalars.length, copies, parts });
  await bases.write(0, points, "plain");
  using graph = await Graph.capture(gpu, (recorder) => {
    const job = { bases, scalars: recorder.allocate(encodeIntegers(scalars, SCALAR_BYTES)) };
    return recordMsms(recorder, [{ ...job, lifetime }]);
  }, { label: "the MSM's self-test" });
  using stream = new Stream(gpu);
  const outputs = [...graph.ports, bases.faults];
  const [sum, faults] = await stream.submit({ graphs: [graph], outputs }).wait();
  expectAnswer("the first bad point", ~new Uint32Array(faults)[0] >>> 1, 3);
  expectAnswer(
    "a sum",
    decodeSum(group, sum).equals(twice.add(BASE)) ? "3G" : "another point",
    "3G",
  );
}

export function selfTestMsm(gpu: Gpu, group: Group, variant: MsmVariant): Promise<void> {
  const family = {
    name: `${group.title} MSM`,
    variant: `${variant.lifetime} ${variant.copies > 1} ${variant.parts ?? 1}`,
  };
  return selfTest(gpu, family, () => testMsm(gpu, group, variant));
}

/** A short transform that takes the same kinds of pass as one of `size`, and so compiles no other. */
export function nttTestSize(size: number): number {
  return size <= 4 ? size : Math.log2(size) % 2 === 1 ? 8 : 16;
}

const COSET = 7n;

function expectValues({ fr }: Curve, coefficients: Uint8Array, values: Uint8Array): void {
  const root = rootOfUnity(fr, values.length / SCALAR_BYTES);
  decodeIntegers(values, SCALAR_BYTES).forEach((value, i) => {
    const x = COSET * root ** BigInt(i) % fr.modulus;
    expectAnswer(`value ${i}`, value, evaluate(fr, coefficients, x));
  });
}

export function selfTestNtt(gpu: Gpu, curve: Curve, realSize: number): Promise<void> {
  const [{ fr }, size, coset] = [curve, nttTestSize(realSize), COSET];
  return selfTest(gpu, { name: `${curve.name} NTT`, variant: `${size}` }, async () => {
    const coefficients = sampleScalars(fr, size, 1);
    using graph = await Graph.capture(gpu, async (recorder) => {
      const [values, back] = [recorder.allocate(coefficients), recorder.allocate(size * fr.bytes)];
      (await NttPlan.create(recorder, { curve, size, coset })).record(values);
      recorder.copy(values, back);
      (await NttPlan.create(recorder, { curve, size, coset, inverse: true })).record(back);
      return [values, back];
    }, { label: "the NTT's self-test" });
    using stream = new Stream(gpu);
    const [values, back] = await stream.submit({ graphs: [graph], outputs: graph.ports }).wait();
    expectValues(curve, coefficients, new Uint8Array(values));
    expectAnswer("the inverse's bytes", new Uint8Array(back), coefficients);
  });
}

/** Small pages with passes of both radices, and columns that take a pass of radix 4. */
export const PAGED_TEST = { size: 32, page: 8 };

export function selfTestPagedNtt(gpu: Gpu, curve: Curve): Promise<void> {
  return selfTest(gpu, { name: `${curve.name} NTT`, variant: "paged" }, async () => {
    const options = { curve, ...PAGED_TEST, coset: COSET };
    const coefficients = sampleScalars(curve.fr, options.size, 1);
    using ntt = await PagedNtt.create(gpu, options);
    expectValues(curve, coefficients, await ntt.run(coefficients));
  });
}
