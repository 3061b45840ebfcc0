import attentionCode from "../../../shaders/oracle/network/attention.wgsl" with { type: "text" };
import sharedAttentionCode from "../../../shaders/oracle/network/attention_shared.wgsl" with {
  type: "text",
};
import embedCode from "../../../shaders/oracle/network/embed.wgsl" with { type: "text" };
import expectationCode from "../../../shaders/oracle/network/expectation.wgsl" with {
  type: "text",
};
import gatherCode from "../../../shaders/oracle/network/gather.wgsl" with { type: "text" };
import normCode from "../../../shaders/oracle/network/norm.wgsl" with { type: "text" };
import rowLanesCode from "../../../shaders/oracle/network/row_lanes.wgsl" with { type: "text" };
import rowSumCode from "../../../shaders/oracle/network/row_sum.wgsl" with { type: "text" };
import softmaxCode from "../../../shaders/oracle/network/running_softmax.wgsl" with {
  type: "text",
};
import scoreCode from "../../../shaders/oracle/network/score.wgsl" with { type: "text" };
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import { unroll } from "../../gpu/shader.ts";
import { featureCount, type Model } from "../formats/model.ts";
import { CHUNKS_PER_GROUP, headLayout, rowLanes, SHARERS } from "./geometry.ts";
import { blockLoader, compileProduct, PASS, STRIP } from "./product.ts";
import { BIN_UNIT, Cell, CELLS_ACROSS, Extent, QueryTile } from "./structs.ts";
import type { Precision } from "./textures.ts";

export type Kernels = Readonly<
  Record<"embed" | "linear" | "attention" | "norm" | "gather" | "score" | "expectation", Kernel>
>;

const LONE_ROW_SUM = "fn row_sum(lane: u32, value: f32) -> f32 { return value; }";

export async function compileKernels(
  gpu: Gpu,
  model: Model,
  precision: Precision,
): Promise<Kernels> {
  const { shape, encoder } = model;
  const { workgroupSize: GROUP_SIZE, workgroupMemory } = gpu.profile.oracle;
  const ROW_LANES = rowLanes(shape, gpu.profile);
  const includes = [
    PASS,
    { name: "row_lanes.wgsl", code: rowLanesCode },
    { name: "row_sum", code: ROW_LANES > 1 ? rowSumCode : LONE_ROW_SUM },
    { name: "running_softmax.wgsl", code: softmaxCode },
    ...[Extent, QueryTile, Cell].map(({ shader }) => shader),
    ...["queries", "keys_values"].map(blockLoader),
  ];
  // A tile stays in registers only if every index into it is a constant.
  const compile = (name: string, code: string, sizes: Record<string, number>): Promise<Kernel> =>
    gpu.compile(unroll({ name, code, includes }, sizes), {
      constants: { GROUP_SIZE, STRIP, ...sizes },
    });
  const head = headLayout(shape);
  const width = { WIDTH: shape.width, ROW_LANES };
  const heads = { HEADS: shape.heads, HEAD_TEXELS: head.texels, CHUNK: head.chunk };
  return {
    embed: await compile("embed.wgsl", embedCode, {
      FEATURES: featureCount(model),
      STRIP,
    }),
    linear: await compileProduct(gpu, {
      activation: encoder.activation,
      precision,
      groupSize: GROUP_SIZE,
    }),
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
