import fqCode from "../../../shaders/curves/msm/coordinate_fq.wgsl" with { type: "text" };
import fq2Code from "../../../shaders/curves/msm/coordinate_fq2.wgsl" with { type: "text" };
import pointCode from "../../../shaders/curves/msm/point.wgsl" with { type: "text" };
import { type Shader, unroll } from "../../gpu/shader.ts";
import type { Group } from "../curve.ts";
import { fieldLiteral, fieldShaders } from "../field/shader.ts";

/** point.wgsl, specialised for one group. */
export function groupShader(group: Group, { unrolled = false } = {}): Shader {
  const { fq, degree, b3: [real, imaginary = 0] } = group;
  const arithmetic = degree === 1
    ? { name: "coordinate_fq.wgsl", code: fqCode }
    : { name: "coordinate_fq2.wgsl", code: fq2Code };
  const coordinate = {
    name: "coordinate",
    code: `#include "${arithmetic.name}"
      const FQ_ONE = ${fieldLiteral(fq, fq.radix % fq.modulus, "Fq")};
      const B3_REAL = ${real};
      const B3_IMAGINARY = ${imaginary};`,
    includes: [arithmetic, ...fieldShaders(fq, "Fq")],
  };
  const shader = { name: "point.wgsl", code: pointCode, includes: [coordinate] };
  return unrolled ? unroll(shader) : shader;
}
