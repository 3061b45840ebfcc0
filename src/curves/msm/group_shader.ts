import inverseCode from "../../../shaders/curves/msm/coord_inverse.wgsl" with { type: "text" };
import fqCode from "../../../shaders/curves/msm/coordinate_fq.wgsl" with { type: "text" };
import fq2Code from "../../../shaders/curves/msm/coordinate_fq2.wgsl" with { type: "text" };
import pairedCode from "../../../shaders/curves/msm/coordinate_fq2_paired.wgsl" with {
  type: "text",
};
import partCode from "../../../shaders/curves/msm/coordinate_part.wgsl" with { type: "text" };
import pairedLanesCode from "../../../shaders/curves/msm/lanes_paired.wgsl" with { type: "text" };
import singleLanesCode from "../../../shaders/curves/msm/lanes_single.wgsl" with { type: "text" };
import byPartsCode from "../../../shaders/curves/msm/fq2_by_parts.wgsl" with { type: "text" };
import pointCode from "../../../shaders/curves/msm/point.wgsl" with { type: "text" };
import doubleCode from "../../../shaders/curves/msm/point_double.wgsl" with { type: "text" };
import squareCode from "../../../shaders/curves/msm/square_fq.wgsl" with { type: "text" };
import square2Code from "../../../shaders/curves/msm/square_fq2.wgsl" with { type: "text" };
import pairedSquareCode from "../../../shaders/curves/msm/square_fq2_paired.wgsl" with {
  type: "text",
};
import type { DeviceProfile } from "../../gpu/profile.ts";
import { type Shader, unroll } from "../../gpu/shader.ts";
import { tableShader } from "../../runtime/table.ts";
import type { Group } from "../curve.ts";
import { range } from "../field/field.ts";
import { fieldFor, type LimbField } from "../field/limbs.ts";
import { fieldLiteral, fieldShaders, lazyShader } from "../field/shader.ts";
import { wideComplexProduct } from "../field/wide_product.ts";

const PARTS: Shader[] = [
  { name: "coordinate_fq.wgsl", code: fqCode },
  { name: "coordinate_fq2.wgsl", code: fq2Code },
  { name: "coordinate_fq2_paired.wgsl", code: pairedCode },
  { name: "coordinate_part.wgsl", code: partCode },
  { name: "lanes_paired.wgsl", code: pairedLanesCode },
  { name: "lanes_single.wgsl", code: singleLanesCode },
];

const SQUARES = { fq: squareCode, fq2: square2Code, fq2_paired: pairedSquareCode };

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

/**
 * How much code a kernel spends on speed. Drivers inline every call, so "compact" makes a product in
 * Fq2 from one in Fq, and "unrolled" writes out the products of an addition.
 */
export type CodeSize = "compact" | "ordinary" | "unrolled";

const complexProducts = new Map<bigint, Shader>();

/** `coord_mul` and `coord_dot` for a lane that holds both parts of a coordinate. */
function productsInFq2(fq: LimbField, size: CodeSize): Shader {
  const name = "products in Fq2";
  if (!fq.int64 || size === "compact") return { name, code: byPartsCode };
  const generate = (): string =>
    ["coord_mul", "coord_dot"]
      .map((name, i) => wideComplexProduct(fq, { name, type: "Coord", pairs: i + 1 })).join("\n");
  return complexProducts.get(fq.modulus) ??
    complexProducts.set(fq.modulus, lazyShader(name, generate)).get(fq.modulus)!;
}

/**
 * "point.wgsl", "point_double.wgsl" and "coord_inverse.wgsl", specialised for one group. A kernel
 * that includes any declares `WORKGROUP`.
 */
export function groupShaders(profile: DeviceProfile, group: Group, size: CodeSize): Shader[] {
  const { degree, b3: [real, imaginary = 0] } = group;
  const fq = fieldFor(profile, group.fq);
  const arithmetic = degree === 1 ? "fq" : isPaired(profile, group) ? "fq2_paired" : "fq2";
  const field = fieldShaders(fq, "Fq");
  const coordinate = {
    name: "coordinate",
    code: `#include "coordinate_${arithmetic}.wgsl"
      const FQ_ONE = ${fieldLiteral(fq, fq.radix % fq.modulus, "Fq")};
      const B3_REAL = ${real};
      const B3_IMAGINARY = ${imaginary};`,
    includes: [...PARTS, productsInFq2(fq, size), ...field],
  };
  const point = { name: "point.wgsl", code: pointCode, includes: [coordinate] };
  const square = { name: "coord_square", code: SQUARES[arithmetic], includes: field };
  const double = { name: "point_double.wgsl", code: doubleCode, includes: [square] };
  return [
    ...[point, double].map((law) => size === "unrolled" ? unroll(law) : law),
    { name: "coord_inverse.wgsl", code: inverseCode },
  ];
}
