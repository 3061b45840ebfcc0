import { readInteger } from "../../src/curves/bytes.ts";
import { type Curve, CURVES, type Group, rootOfUnity } from "../../src/curves/curve.ts";
import { Msm } from "../../src/curves/msm.ts";
import { Ntt } from "../../src/curves/ntt.ts";
import { coordinatesOf } from "../../src/curves/points.ts";
import { evaluate, samplePoints, sampleScalars, sampleSum } from "../../src/curves/sample.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import type { Check } from "./check.ts";

const SEED = 1;
const POINTS = 200;
/** An odd power of two, so that both radices run. */
const NTT_SIZE = 128;

function msmCheck({ name: curve }: Curve, group: Group): Check {
  const scalars = sampleScalars(group.fr, POINTS, SEED);
  // Half of the scalars are equal, so that buckets overflow and are merged.
  scalars.fill(7, 0, scalars.length / 2);
  return {
    name: `MSM, ${curve} ${group.name.toUpperCase()}`,
    get expected(): string {
      return String(coordinatesOf(group, sampleSum(group, scalars, SEED)));
    },
    async run(gpu: Gpu): Promise<string> {
      const points = samplePoints(group, POINTS, SEED);
      using msm = await Msm.create(gpu, { curve, group: group.name, points });
      return String(await msm.run(scalars));
    },
  };
}

function nttCheck({ name: curve, fr }: Curve): Check {
  const coefficients = sampleScalars(fr, NTT_SIZE, SEED);
  return {
    name: `NTT, ${curve}`,
    expected: String(evaluate(fr, coefficients, rootOfUnity(fr, NTT_SIZE))),
    async run(gpu: Gpu): Promise<string> {
      using ntt = await Ntt.create(gpu, { curve, size: NTT_SIZE });
      return String(readInteger((await ntt.run(coefficients)).subarray(32, 64)));
    },
  };
}

/** The answers come from `@noble/curves` and from plain BigInt arithmetic on the host. */
export const checks: Check[] = Object.values(CURVES).flatMap((curve) => [
  msmCheck(curve, curve.g1),
  msmCheck(curve, curve.g2),
  nttCheck(curve),
]);
