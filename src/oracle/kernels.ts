import addNormCode from "../../shaders/oracle/add_norm.wgsl" with { type: "text" };
import attentionCode from "../../shaders/oracle/attention.wgsl" with { type: "text" };
import embedCode from "../../shaders/oracle/embed.wgsl" with { type: "text" };
import expectationCode from "../../shaders/oracle/expectation.wgsl" with { type: "text" };
import gatherCode from "../../shaders/oracle/gather.wgsl" with { type: "text" };
import linearCode from "../../shaders/oracle/linear.wgsl" with { type: "text" };
import passCode from "../../shaders/oracle/pass.wgsl" with { type: "text" };
import scoreCode from "../../shaders/oracle/score.wgsl" with { type: "text" };
import type { Gpu } from "../gpu/gpu.ts";
import type { Kernel } from "../gpu/kernel.ts";
import { unroll } from "../gpu/unroll.ts";
import { COLUMN_UNIT, headLayout, type Tile } from "./geometry.ts";
import type { OracleShape } from "./shape.ts";
import { BIN_UNIT, Cell, CELLS_ACROSS, Extent, QueryTile } from "./structs.ts";

export type Kernels = Readonly<
  Record<"embed" | "linear" | "attention" | "addNorm" | "gather" | "score" | "expectation", Kernel>
>;

export const GROUP_SIZE = 64;

export async function compileKernels(gpu: Gpu, shape: OracleShape, tile: Tile): Promise<Kernels> {
  const includes = [
    { name: "pass.wgsl", code: passCode },
    ...[Extent, QueryTile, Cell].map(({ shader }) => shader),
  ];
  // A tile stays in registers only if every index into it is a constant.
  const compile = (name: string, code: string, sizes: Record<string, number>): Promise<Kernel> =>
    gpu.compile(unroll({ name, code, includes }, sizes), { constants: { GROUP_SIZE, ...sizes } });
  const head = headLayout(shape);
  const width = { WIDTH: shape.width };
  return {
    embed: await compile("embed.wgsl", embedCode, {
      FEATURES: shape.vocabularies.length,
      STRIP: COLUMN_UNIT / 4,
    }),
    linear: await compile("linear.wgsl", linearCode, {
      TILE_ROWS: tile.rows,
      ROW_BLOCKS: tile.rows / 4,
      COLUMN_BLOCKS: tile.columns / 4,
    }),
    attention: await compile("attention.wgsl", attentionCode, {
      HEADS: shape.heads,
      HEAD_TEXELS: head.texels,
      CHUNK: head.chunk,
    }),
    addNorm: await compile("add_norm.wgsl", addNormCode, width),
    gather: await compile("gather.wgsl", gatherCode, width),
    score: await compile("score.wgsl", scoreCode, width),
    expectation: await compile("expectation.wgsl", expectationCode, { BIN_UNIT, CELLS_ACROSS }),
  };
}
