/** The records that the host writes and the oracle's kernels read. */
import { defineStruct } from "../../gpu/struct.ts";

/** The rows that a kernel works on: all tokens of a pass, or the ones that are read. */
export const Extent = defineStruct("Extent", {
  rows: "u32",
  /** Where row 0 lies among the batch's tokens, or among its reads. */
  first_row: "u32",
  tiles: "u32",
  first_tile: "u32",
});

/** Some queries of one world, and that world's keys, as rows of the pass. */
export const QueryTile = defineStruct("QueryTile", {
  first_query: "u32",
  queries: "u32",
  first_key: "u32",
  keys: "u32",
});

/** One quantity to reduce over the worlds of one decision. */
export const Cell = defineStruct("Cell", {
  first_world: "u32",
  worlds: "u32",
  first_pick: "u32",
  pick_stride: "u32",
  result: "u32",
  bins: "u32",
  low: "f32",
  bins_per_unit: "f32",
});

/** A histogram's bins are sums of integers, on which the order of the additions has no effect. */
export const BIN_UNIT = 2 ** 31;
/** Cells are dispatched in rows of this many, as one dimension holds only 65,535. */
export const CELLS_ACROSS = 1024;

/** What a matrix product does last. */
export const ENDINGS = { PLAIN: 0, ACTIVATED: 1, WITH_RESIDUAL: 2, GATED: 3 } as const;
