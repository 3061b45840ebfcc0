/** One deep search's memory, declared once for the kernels and the host. */
import type { Shader } from "../../gpu/shader.ts";
import { defineStruct } from "../../gpu/struct.ts";
import { numbered } from "../game/layout.ts";
import { VALUE_BINS } from "../tree/counters.ts";
import { treeLayout } from "../tree/layout.ts";

/**
 * The words of a node. Selection reads the first four of each child, and the last for minimax. Once
 * a node is proven, its exact results take the place of SCORE, BOUNDS and SCRATCH (results.wgsl).
 */
export const WORD = {
  /** The pool's flags, those of tree.wgsl, and the simulations in flight. */
  FLAGS: 0,
  /** The next sibling, and in the high bits the square root of the prior. */
  SIBLING: 1,
  VISITS: 2,
  /** The sum of results, for the player whose move led here. */
  SCORE: 3,
  /** The first child, and in the high bits the action that led here. */
  CHILD: 4,
  /**
   * The parent. The high bits count, modulo 1,024 and only for audits, the visits that no child
   * accounts for.
   */
  PARENT: 5,
  /** The move's logit during expansion, and afterwards the node's proven bounds (results.wgsl). */
  BOUNDS: 6,
  /** The minimax value, or in a game with `players` the sum of results for the player to move. */
  SCRATCH: 7,
} as const;

export const IN_FLIGHT_MASK = 0xffff;
export const MINIMAX_MASK = 0xffff;
export const LOCKED = 1 << 25;
/**
 * The fixed-point scale of a simulation's result: a win is this, and a loss is 0. It is even, so
 * that a draw is exact.
 */
export const WIN = 254;
/**
 * The fixed-point scale of proven results. An f32 holds it exactly, and it is divisible by 3 and by
 * 10,000.
 */
export const CERTAIN = 60_000 * 128;
/** The bins of the histogram by which recycle.wgsl ranks the nodes whose children it may free. */
export const WORTH_BINS = 64;

export const HALTS = ["running", "proven", "early"] as const;

/** The kinds of event that a search writes to its ring, by their `type`. */
export const EVENTS = [
  "start",
  "halt",
  "advance",
  "pressure",
  "threshold",
  "recycled",
  "exhausted",
  "rescale",
] as const;

export const Settings = defineStruct("Settings", {
  exploration: "f32",
  first_play_reduction: "f32",
  virtual_loss: "f32",
  minimax: "f32",
  /** How many lanes the adapter runs at the same time. */
  lockstep_lanes: "u32",
  expand_after: "u32",
  low_water: "u32",
  recycle_max_visits: "u32",
  protect_margin: "f32",
  early_move_visits: "u32",
  /** How many nodes one round of recycling looks at. */
  window: "u32",
  most_actions: "u32",
  /** A wave's width divided by the number of lanes in its `expand` dispatch. */
  lanes_per_expander: "u32",
});

export const Control = defineStruct("Control", {
  /** Simulations left in this step. First, because the host rewrites it with every step. */
  budget: "u32",
  seed: "u32",
  waves: "u32",
  root: "u32",
  halt: "u32",
  requests: "atomic<u32>",
  depth: "atomic<u32>",
  /** The visits that a leaf needs to be expanded. Memory pressure raises it. */
  threshold: "u32",
  pressure: "u32",
  pressure_events: "u32",
  /**
   * For recycling: where in the pool its scan starts, and how many nodes it has scanned in vain
   * with the threshold at its limit.
   */
  hand: "u32",
  barren: "u32",
  rounds: "u32",
  /** The last node that this round marked as on the principal line. */
  line_end: "u32",
  wanted: "u32",
  candidates: "atomic<u32>",
  cutoff_bin: "u32",
});

/** The root or one of its moves, for the player to move at the root. */
export const NodeRecord = defineStruct("NodeRecord", {
  action: "u32",
  visits: "u32",
  mean: "f32",
  prior: "f32",
  least: "u32",
  most: "u32",
  proven: "u32",
  /** The sort key of line.wgsl, or zero for a move that is proven or cut off. */
  popularity: "u32",
});

export const SummaryHeader = defineStruct("SummaryHeader", {
  moves: "u32",
  line_length: "u32",
  by_chance: "u32",
});

export const LAYOUT: Shader = treeLayout({
  ...WORD,
  BLOCK: 0,
  IN_FLIGHT_MASK,
  LOCKED,
  WIN,
  CERTAIN,
  WORTH_BINS,
  VALUE_BINS,
  MINIMAX_MASK,
  ...numbered("HALT_", HALTS),
  ...numbered("EVENT_", EVENTS),
}, [Settings, Control, NodeRecord, SummaryHeader].map(({ shader }) => shader.code));
