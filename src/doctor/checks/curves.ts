import { readInteger } from "../../curves/bytes.ts";
import { type Curve, CURVES, type Group, rootOfUnity } from "../../curves/curve.ts";
import { LONG_LIVED_SIZE, Msm } from "../../curves/msm/msm.ts";
import { Ntt } from "../../curves/ntt/ntt.ts";
import { coordinatesOf } from "../../curves/points.ts";
import { evaluate, samplePoints, sampleScalars, sampleSum } from "../../curves/sample.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Check } from "./check.ts";

const SEED = 1;
const POINTS = 200;
/** An odd power of two, so that both radices run. */
const NTT_SIZE = 128;

function msmCheck(
  { name: curve }: Curve,
  group: Group,
  { count = POINTS, infinities = 0, precompute = false } = {},
): Check {
  const padded = count + infinities;
  // Half of the scalars are equal, so that buckets overflow and are merged.
  const scalars = (): Uint8Array => sampleScalars(group.fr, count, SEED).fill(7, 0, 16 * count);
  const kind = precompute ? ", precomputed" : padded === POINTS ? "" : ", large";
  return {
    name: `MSM, ${group.title}${kind}`,
    get expected(): string {
      return String(coordinatesOf(group, sampleSum(group, scalars(), SEED)));
    },
    async run(gpu: Gpu): Promise<string> {
      const [points, all] = [
        new Uint8Array(padded * group.pointBytes),
        new Uint8Array(32 * padded),
      ];
      points.set(samplePoints(group, count, SEED));
      all.set(scalars());
      using msm = await Msm.create(gpu, { curve, group: group.name, points, precompute });
      return String(await msm.run(all));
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
export function checks(): Check[] {
  return [
    ...Object.values(CURVES).flatMap((curve) => [
      ...[curve.g1, curve.g2].flatMap((group) => [
        msmCheck(curve, group),
        msmCheck(curve, group, { precompute: true }),
      ]),
      nttCheck(curve),
    ]),
    // From this size on, a profile may have other kernels for these groups.
    msmCheck(CURVES.bn254, CURVES.bn254.g1, { count: LONG_LIVED_SIZE }),
    msmCheck(CURVES.bn254, CURVES.bn254.g2, { infinities: LONG_LIVED_SIZE }),
    msmCheck(CURVES["bls12-381"], CURVES["bls12-381"].g1, { infinities: LONG_LIVED_SIZE }),
  ];
}
