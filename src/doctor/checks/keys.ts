import { decodeIntegers, SCALAR_BYTES } from "../../curves/bytes.ts";
import { CURVES, type Group } from "../../curves/curve.ts";
import { coordinatesOf } from "../../curves/points.ts";
import { sampleScalars } from "../../curves/sample.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { LONG_WORK, openGroup } from "../../groth16/keys/device/open.ts";
import { scaling } from "../../groth16/keys/device/plans.ts";
import { storedPoint } from "../../groth16/keys/formats/points.ts";
import type { Check } from "./check.ts";

const SEED = 2;

function multipleCheck(group: Group, multiplications = 0): Check {
  const { Point: { BASE }, fq, fr } = group;
  return {
    name: `making keys, ${group.title}${multiplications > 0 ? ", large" : ""}`,
    get expected(): string {
      const [scalar] = decodeIntegers(sampleScalars(fr, 1, SEED), SCALAR_BYTES);
      return String(coordinatesOf(group, BASE.double().multiplyUnsafe(scalar)));
    },
    async run(gpu: Gpu): Promise<string> {
      using device = await openGroup(gpu, group, multiplications);
      const { plain } = await device.run({
        plan: scaling(1, true),
        points: storedPoint(group, coordinatesOf(group, BASE.double())),
        scalars: sampleScalars(fr, 1, SEED),
        nameOf: () => "twice the generator",
      });
      return String(decodeIntegers(plain, fq.bytes));
    },
  };
}

/** The answers come from `@noble/curves`. Opening a group also runs its self-test of longer sums. */
export function checks(): Check[] {
  return [
    ...Object.values(CURVES).flatMap(({ g1, g2 }) => [multipleCheck(g1), multipleCheck(g2)]),
    multipleCheck(CURVES.bn254.g1, LONG_WORK),
  ];
}
