import fqCode from "../../../shaders/curves/msm/coordinate_fq.wgsl" with { type: "text" };
import fq2Code from "../../../shaders/curves/msm/coordinate_fq2.wgsl" with { type: "text" };
import pairedCode from "../../../shaders/curves/msm/coordinate_fq2_paired.wgsl" with {
  type: "text",
};
import partCode from "../../../shaders/curves/msm/coordinate_part.wgsl" with { type: "text" };
import pairedLanesCode from "../../../shaders/curves/msm/lanes_paired.wgsl" with { type: "text" };
import singleLanesCode from "../../../shaders/curves/msm/lanes_single.wgsl" with { type: "text" };
import pointCode from "../../../shaders/curves/msm/point.wgsl" with { type: "text" };
import type { DeviceProfile } from "../../gpu/profile.ts";
import { type Shader, unroll } from "../../gpu/shader.ts";
import { tableShader } from "../../runtime/table.ts";
import type { Group } from "../curve.ts";
import { fieldFor, range } from "../field/field.ts";
import { fieldLiteral, fieldShaders } from "../field/shader.ts";

const PARTS: Shader[] = [
  { name: "coordinate_fq.wgsl", code: fqCode },
  { name: "coordinate_fq2.wgsl", code: fq2Code },
  { name: "coordinate_fq2_paired.wgsl", code: pairedCode },
  { name: "coordinate_part.wgsl", code: partCode },
  { name: "lanes_paired.wgsl", code: pairedLanesCode },
  { name: "lanes_single.wgsl", code: singleLanesCode },
];

function isPaired({ msm }: DeviceProfile, { degree }: Group): boolean {
  return degree === 2 && msm.pairLanes;
}

/** How many points, or sums of them, one workgroup of a group's kernels takes. */
export function pointsPerWorkgroup(profile: DeviceProfile, group: Group): number {
  return profile.msm.workgroupSize / (isPaired(profile, group) ? 2 : 1);
}

export function workgroupsForPoints(profile: DeviceProfile, group: Group, count: number): number {
  return Math.ceil(count / pointsPerWorkgroup(profile, group));
}

/** Declares the table `points`, and `coordinate_at`, which loads the lane's part of a coordinate. */
export function basesShader(profile: DeviceProfile, group: Group): Shader {
  const quads = group.fq.bytes / 16;
  const parts = isPaired(profile, group) ? 1 : group.degree;
  const words = range(parts).map((part) =>
    `FqWords(array(${range(quads).map((i) => `points_at(first + ${part * quads + i}u)`)}))`
  );
  const code = `#include "table points"
    fn coordinate_at(index: u32) -> Coord {
      let first = ${parts * quads}u * index;
      return coord_unpack(${parts > 1 ? `CoordWords(${words})` : words[0]});
    }`;
  return { name: "coordinate_at", code, includes: [tableShader(profile.msm, "points")] };
}

/** point.wgsl, specialised for one group. A kernel that includes it declares `WORKGROUP`. */
export function groupShader(
  profile: DeviceProfile,
  group: Group,
  { unrolled = false } = {},
): Shader {
  const { fq, degree, b3: [real, imaginary = 0] } = group;
  const arithmetic = degree === 1 ? "fq" : isPaired(profile, group) ? "fq2_paired" : "fq2";
  const coordinate = {
    name: "coordinate",
    code: `#include "coordinate_${arithmetic}.wgsl"
      const FQ_ONE = ${fieldLiteral(fq, fq.radix % fq.modulus, "Fq")};
      const B3_REAL = ${real};
      const B3_IMAGINARY = ${imaginary};`,
    includes: [...PARTS, ...fieldShaders(fieldFor(profile, fq), "Fq")],
  };
  const shader = { name: "point.wgsl", code: pointCode, includes: [coordinate] };
  return unrolled ? unroll(shader) : shader;
}
