/** The matrix product that every network uses: output = input × weights + bias, and then an ending. */
import activationsCode from "../../../shaders/oracle/network/activations.wgsl" with {
  type: "text",
};
import linearCode from "../../../shaders/oracle/network/linear.wgsl" with { type: "text" };
import sharedLinearCode from "../../../shaders/oracle/network/linear_shared.wgsl" with {
  type: "text",
};
import passCode from "../../../shaders/oracle/network/pass.wgsl" with { type: "text" };
import projectionCode from "../../../shaders/oracle/network/projection.wgsl" with { type: "text" };
import { alignUp } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import type { DeviceProfile } from "../../gpu/profile.ts";
import { type Shader, unroll } from "../../gpu/shader.ts";
import { SPREAD } from "../../runtime/spread.ts";
import type { Affine } from "../formats/model.ts";
import { COLUMN_UNIT, sharedTile, SHARERS } from "./geometry.ts";
import { ENDINGS, Extent } from "./structs.ts";
import { FORMATS, HostMatrix, type Precision } from "./textures.ts";

/** What a kernel over a matrix's rows includes. It needs the constants `GROUP_SIZE` and `STRIP`. */
export const PASS: Shader = {
  name: "pass.wgsl",
  code: passCode,
  includes: [SPREAD, Extent.shader],
};
export const STRIP = COLUMN_UNIT / 4;

/**
 * Declares `NAME_block(x, rows)`: texel `x` of four rows, as the columns of a block. Each texture
 * has a function of its own, because on OpenGL one cannot be a parameter.
 */
export function blockLoader(texture: string): Shader {
  const texels = [0, 1, 2, 3].map((i) =>
    `textureLoad(${texture}, vec2u(rows.x[${i}] + x, rows.y[${i}]))`
  );
  const name = `${texture}_block`;
  return {
    name,
    code: `fn ${name}(x: u32, rows: FourRows) -> mat4x4f { return mat4x4f(${texels}); }`,
  };
}

export interface ProductOptions {
  /** A function of activations.wgsl. */
  readonly activation: string;
  readonly precision: Precision;
  readonly groupSize: number;
  /** Without it, the uniform `ending` chooses, and one kernel serves for all. */
  readonly ending?: keyof typeof ENDINGS;
}

export function compileProduct(gpu: Gpu, options: ProductOptions): Promise<Kernel> {
  const { activation, precision, groupSize, ending } = options;
  const { tileRows, tileColumns, workgroupMemory } = gpu.profile.oracle;
  const includes = [
    PASS,
    { name: "projection.wgsl", code: projectionCode },
    { name: "ending", code: ending ? `const ending = ${ending};` : "var<uniform> ending: u32;" },
    { name: "weights", code: `var weights: texture_storage_2d<${FORMATS[precision]}, read>;` },
    {
      name: "activation",
      code: `#include "activations.wgsl"
        fn activation(x: vec4f) -> vec4f { return ${activation}(x); }`,
      includes: [{ name: "activations.wgsl", code: activationsCode }],
    },
    blockLoader("weights"),
  ];
  const tile = { ...ENDINGS, TILE_ROWS: tileRows, COLUMN_BLOCKS: tileColumns / 4 };
  // Shallow tiles stay within the 16 KiB that WebGPU promises, and are cheap for wgpu to zero.
  const DEPTH = sharedTile(gpu.profile).rows > 128 ? 1 : 2;
  const [name, code, sizes] = workgroupMemory
    ? ["linear_shared.wgsl", sharedLinearCode, { ...tile, SHARERS, DEPTH }]
    : ["linear.wgsl", linearCode, tile];
  // A tile stays in registers only if every index into it is a constant.
  return gpu.compile(unroll({ name, code, includes }, sizes), {
    label: ending && `${name} (${ending.toLowerCase().replace("_", " ")})`,
    constants: { GROUP_SIZE: groupSize, STRIP, ...sizes },
  });
}

/** The workgroups for an output of this size, whose columns include their padding. */
export function productGroups(
  profile: DeviceProfile,
  { rows, columns }: { rows: number; columns: number },
  groupSize: number,
): number {
  const { tileRows, tileColumns, workgroupMemory } = profile.oracle;
  if (!workgroupMemory) {
    return Math.ceil(Math.ceil(rows / tileRows) * (columns / tileColumns) / groupSize);
  }
  const tile = sharedTile(profile);
  return Math.ceil(rows / tile.rows) * Math.ceil(columns / tile.columns);
}

/** `weights` has a row for each input, and `bias` has one row. */
export interface HostLinear {
  readonly weights: HostMatrix;
  readonly bias: HostMatrix;
}

export function hostLinear(inputs: number, outputs: number): HostLinear {
  return { weights: new HostMatrix(alignUp(inputs, 4), outputs), bias: new HostMatrix(1, outputs) };
}

/** Transposes, and moves input `i` to `place(i)` among `padded` inputs. */
export function transposed(
  { weight, bias }: Affine,
  padded = weight.length / bias.length,
  place = (input: number): number => input,
): HostLinear {
  const [inputs, outputs] = [weight.length / bias.length, bias.length];
  const linear = hostLinear(padded, outputs);
  for (let input = 0; input < inputs; input++) {
    const row = linear.weights.row(place(input));
    for (let output = 0; output < outputs; output++) row[output] = weight[output * inputs + input];
  }
  linear.bias.values.set(bias);
  return linear;
}

/** The `weights` of a product, with the bias beside them as projection.wgsl reads it. */
export function joined({ weights: { rows, pitch, values }, bias }: HostLinear): HostMatrix {
  const result = new HostMatrix(rows, pitch + 4 * Math.ceil(pitch / 4 / rows));
  for (let row = 0; row < rows; row++) {
    result.row(row).set(values.subarray(row * pitch, (row + 1) * pitch));
  }
  for (let texel = 0; texel < pitch / 4; texel++) {
    const column = pitch + 4 * Math.floor(texel / rows);
    result.row(texel % rows).set(bias.values.subarray(4 * texel, 4 * texel + 4), column);
  }
  return result;
}
