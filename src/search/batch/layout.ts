/** A forest's memory, declared once for the kernels and the host. */
import type { Shader } from "../../gpu/shader.ts";
import { defineStruct } from "../../gpu/struct.ts";
import { numbered } from "../game/layout.ts";
import { treeLayout } from "../tree/layout.ts";

/** The words of a node. A block has only the first, and then its priors. */
export const WORD = {
  /**
   * FLAGS and SIBLING are one word. Above the link are the player who moved here, and the flags.
   */
  FLAGS: 0,
  SIBLING: 0,
  /** The head of the child list, and in the high bits the action that led here. */
  CHILD: 1,
  /** The parent, and in the high bits the index of the untried move with the highest prior. */
  PARENT: 2,
  /** The visit count, and in the high bits the simulations in flight. */
  VISITS: 3,
  /** The mean value for the player whose move led here, from -1 to 1. */
  MEAN: 4,
  PRIOR: 5,
  /** The evaluator's value for the player to move. */
  ESTIMATE: 6,
  /** The sum of the untried moves' priors. */
  UNTRIED: 7,
} as const;

/** Flags a leaf whose blocks are allocated, but whose priors the evaluator has not given yet. */
export const AWAITED = 1 << 26;
/** Flags a pool node that is a block of priors, and not a tree node. */
export const BLOCK = 1 << 25;
/** Flags a node that is an outcome of chance. */
const THROWN = 1 << 27;
export const BLOCK_PRIORS = 7;
export const MAX_CONSIDERED = 32;

export const STATUSES = ["idle", "new", "deciding", "chance", "over"] as const;
/** What the kernels add up in the event ring. */
export const TALLIES = ["moves", "kept", "finished", "pressure"] as const;

export const ForestSettings = defineStruct("ForestSettings", {
  /** These two come first, because the host rewrites them for a call. */
  simulations: "u32",
  max_moves: "u32",
  roots: "u32",
  seed: "u32",
  considered: "u32",
  /** The nodes reserved in each root's free list for its own priors and its first children. */
  assured: "u32",
  gumbel_scale: "f32",
  value_scale: "f32",
  exploration: "f32",
  first_play_reduction: "f32",
  virtual_loss: "f32",
  dirichlet_alpha: "f32",
  dirichlet_share: "f32",
  temperature: "f32",
  temperature_moves: "u32",
});

export const BatchPlace = defineStruct("LeafBatch", {
  first_root: "u32",
  roots: "u32",
  slot: "u32",
  first_state: "u32",
  /**
   * 1 in the step before a search, which evaluates the roots that have no priors. Only a root's
   * first slot has it.
   */
  opening: "u32",
  /** 1 if `game_evaluate` scores the leaves. */
  seeds: "u32",
  /** The simulations of one root in one dispatch. */
  at_once: "u32",
});

/**
 * The settings of observe.wgsl: the first position, the words for each token, and 1 if the player
 * to move is written after the last token.
 */
export const View = defineStruct("View", {
  first_state: "u32",
  features: "u32",
  with_player: "u32",
});

const RESULT_FIELDS = {
  result_0: "f32",
  result_1: "f32",
  result_2: "f32",
  result_3: "f32",
} as const;

const REPORT_FIELDS = {
  game: "u32",
  status: "u32",
  player: "u32",
  action: "u32",
  value: "f32",
  /** The last search's new simulations, and those that it inherited from earlier searches. */
  simulations: "u32",
  kept: "u32",
  cut_off: "u32",
  ...RESULT_FIELDS,
} as const;

/** A root's position in describe.wgsl. Three words follow for each action. */
export const DescriptionHeader = defineStruct("DescriptionHeader", {
  status: "u32",
  turn: "u32",
  /** The visit count, with the PROVEN flag set if the root is proven. */
  visits: "u32",
  estimate: "f32",
  ...RESULT_FIELDS,
});

export const Report = defineStruct("Report", REPORT_FIELDS);
export const REPORT_WORDS: number = Report.byteLength / 4;
/** Each field's word, for reading thousands of reports without making an object of each. */
export const REPORT = Object.fromEntries(
  Object.keys(REPORT_FIELDS).map((name, word) => [name, word]),
) as Record<keyof typeof REPORT_FIELDS, number>;

// These sizes and offsets must match the structs in roots.wgsl, leaves.wgsl and orders.wgsl.
export const ROOT_BYTES: number = 40 + Report.byteLength + 8 * MAX_CONSIDERED;
export const LEAF_BYTES = 32;
export const LEAVES_HEADER_BYTES = 16;
export const ORDERS = { taken: 4, supplied: 8, entries: 12 } as const;

export const LAYOUT: Shader = treeLayout({
  ...WORD,
  AWAITED,
  BLOCK,
  THROWN,
  BLOCK_PRIORS,
  MAX_CONSIDERED,
  ...numbered("STATUS_", STATUSES),
  ...numbered("TALLY_", TALLIES),
}, [
  ...[ForestSettings, BatchPlace, View, Report, DescriptionHeader].map(({ shader }) => shader.code),
  "var<uniform> forest: ForestSettings;",
]);
