/** The records that the host writes and the kernels of learning read. */
import { defineStruct } from "../gpu/struct.ts";

/** The leaves that one pass of the network takes. */
export const LeafPass = /* @__PURE__ */ defineStruct("LeafPass", {
  first: "u32",
  capacity: "u32",
  feature_words: "u32",
  input_texels: "u32",
  score_texels: "u32",
});

export const ReplayShape = /* @__PURE__ */ defineStruct("ReplayShape", {
  /** The buffer is a ring of `moves` rows, with a position for each of the `games` that are under way. */
  games: "u32",
  moves: "u32",
  input_words: "u32",
  actions: "u32",
  /** The number of value outputs: 1 for one player, and also where two sides alternate. */
  values: "u32",
  alternating: "u32",
  /** The length of a row of the forest's features. */
  feature_words: "u32",
  lambda: "f32",
});

/** What the host rewrites for each move. */
export const Lesson = /* @__PURE__ */ defineStruct("Lesson", {
  /** The row of the ring that this move fills, and the rows that are in use after it. */
  row: "u32",
  rows: "u32",
  learning_rate: "f32",
});

export const Training = /* @__PURE__ */ defineStruct("Training", {
  batch: "u32",
  seed: "u32",
  /** The number of symmetries, the identity included. */
  symmetries: "u32",
  input_texels: "u32",
  output_texels: "u32",
  value_weight: "f32",
  mean_decay: "f32",
  square_decay: "f32",
  epsilon: "f32",
  weight_decay: "f32",
});

/** The steps so far, and AdamW's bias corrections: 1 − β^steps for each moment. */
export const Steps = /* @__PURE__ */ defineStruct("Steps", {
  count: "u32",
  mean_scale: "f32",
  square_scale: "f32",
});
