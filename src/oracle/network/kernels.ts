import activationsCode from "../../../shaders/oracle/network/activations.wgsl" with {
  type: "text",
};
import attentionCode from "../../../shaders/oracle/network/attention.wgsl" with { type: "text" };
import sharedAttentionCode from "../../../shaders/oracle/network/attention_shared.wgsl" with {
  type: "text",
};
import embedCode from "../../../shaders/oracle/network/embed.wgsl" with { type: "text" };
import expectationCode from "../../../shaders/oracle/network/expectation.wgsl" with {
  type: "text",
};
import gatherCode from "../../../shaders/oracle/network/gather.wgsl" with { type: "text" };
import linearCode from "../../../shaders/oracle/network/linear.wgsl" with { type: "text" };
import sharedLinearCode from "../../../shaders/oracle/network/linear_shared.wgsl" with {
  type: "text",
};
import normCode from "../../../shaders/oracle/network/norm.wgsl" with { type: "text" };
import passCode from "../../../shaders/oracle/network/pass.wgsl" with { type: "text" };
import projectionCode from "../../../shaders/oracle/network/projection.wgsl" with { type: "text" };
import rowLanesCode from "../../../shaders/oracle/network/row_lanes.wgsl" with { type: "text" };
import rowSumCode from "../../../shaders/oracle/network/row_sum.wgsl" with { type: "text" };
import softmaxCode from "../../../shaders/oracle/network/running_softmax.wgsl" with {
  type: "text",
};
import scoreCode from "../../../shaders/oracle/network/score.wgsl" with { type: "text" };
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import { type Shader, unroll } from "../../gpu/shader.ts";
import { SPREAD } from "../../runtime/spread.ts";
import { featureCount, type Model } from "../formats/model.ts";
import {
  CHUNKS_PER_GROUP,
  COLUMN_UNIT,
  headLayout,
  rowLanes,
  sharedTile,
  SHARERS,
} from "./geometry.ts";
import { BIN_UNIT, Cell, CELLS_ACROSS, ENDINGS, Extent, QueryTile } from "./structs.ts";
import { FORMATS, type Precision } from "./textures.ts";

export type Kernels = Readonly<
  Record<"embed" | "linear" | "attention" | "norm" | "gather" | "score" | "expectation", Kernel>
>;

/**
 * Declares `NAME_block(x, rows)`: texel `x` of four rows, as the columns of a block. Each texture
 * has a function of its own, because on OpenGL one cannot be a parameter.
 */
function blockLoader(texture: string): Shader {
  const texels = [0, 1, 2, 3].map((i) =>
    `textureLoad(${texture}, vec2u(rows.x[${i}] + x, rows.y[${i}]))`
  );
  const name = `${texture}_block`;
  return {
    name,
    code: `fn ${name}(x: u32, rows: FourRows) -> mat4x4f { return mat4x4f(${texels}); }`,
  };
}

const LONE_ROW_SUM = "fn row_sum(lane: u32, value: f32) -> f32 { return value; }";

export async function compileKernels(
  gpu: Gpu,
  model: Model,
  precision: Precision,
): Promise<Kernels> {
  const { shape, encoder } = model;
  const { workgroupSize: GROUP_SIZE, tileRows, tileColumns, workgroupMemory } = gpu.profile.oracle;
  const ROW_LANES = rowLanes(shape, gpu.profile);
  const STRIP = COLUMN_UNIT / 4;
  const includes = [
    { name: "pass.wgsl", code: passCode, includes: [SPREAD] },
    { name: "projection.wgsl", code: projectionCode },
    { name: "row_lanes.wgsl", code: rowLanesCode },
    { name: "row_sum", code: ROW_LANES > 1 ? rowSumCode : LONE_ROW_SUM },
    { name: "running_softmax.wgsl", code: softmaxCode },
    { name: "weights", code: `var weights: texture_storage_2d<${FORMATS[precision]}, read>;` },
    {
      name: "activation",
      code: `#include "activations.wgsl"
        fn activation(x: vec4f) -> vec4f { return ${encoder.activation}(x); }`,
      includes: [{ name: "activations.wgsl", code: activationsCode }],
    },
    ...[Extent, QueryTile, Cell].map(({ shader }) => shader),
    ...["weights", "queries", "keys_values"].map(blockLoader),
  ];
  // A tile stays in registers only if every index into it is a constant.
  const compile = (name: string, code: string, sizes: Record<string, number>): Promise<Kernel> =>
    gpu.compile(unroll({ name, code, includes }, sizes), {
      constants: { GROUP_SIZE, STRIP, ...sizes },
    });
  const head = headLayout(shape);
  const width = { WIDTH: shape.width, ROW_LANES };
  const tile = { ...ENDINGS, TILE_ROWS: tileRows, COLUMN_BLOCKS: tileColumns / 4 };
  const heads = { HEADS: shape.heads, HEAD_TEXELS: head.texels, CHUNK: head.chunk };
  // Shallow tiles stay within the 16 KiB that WebGPU promises, and are cheap for wgpu to zero.
  const DEPTH = sharedTile(gpu.profile).rows > 128 ? 1 : 2;
  return {
    embed: await compile("embed.wgsl", embedCode, {
      FEATURES: featureCount(model),
      STRIP,
    }),
    linear: workgroupMemory
      ? await compile("linear_shared.wgsl", sharedLinearCode, { ...tile, SHARERS, DEPTH })
      : await compile("linear.wgsl", linearCode, tile),
    attention: workgroupMemory
      ? await compile("attention_shared.wgsl", sharedAttentionCode, {
        ...heads,
        SHARERS,
        CHUNKS_PER_GROUP,
      })
      : await compile("attention.wgsl", attentionCode, heads),
    norm: await compile("norm.wgsl", normCode, width),
    gather: await compile("gather.wgsl", gatherCode, width),
    score: await compile("score.wgsl", scoreCode, width),
    expectation: await compile("expectation.wgsl", expectationCode, { BIN_UNIT, CELLS_ACROSS }),
  };
}
