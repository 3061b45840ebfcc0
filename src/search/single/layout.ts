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
  /** The next sibling, and above it the square root of the prior. */
  SIBLING: 1,
  VISITS: 2,
  /** The sum of results, for the player whose move led here. */
  SCORE: 3,
  /** The first child, and above it the action that led here. */
  CHILD: 4,
  /** The parent, and above it for audits the low bits of the visits that no child accounts for. */
  PARENT: 5,
  /** A logit while the node is being made, and then what has been proven of its result. */
  BOUNDS: 6,
  /** Its minimax value, or in a game that names its players the sum of results for the one to move. */
  SCRATCH: 7,
} as const;

export const IN_FLIGHT_MASK = 0xffff;
export const MINIMAX_MASK = 0xffff;
export const LOCKED = 1 << 25;
/** A simulation's results are whole numbers up to this. It is even, so that a draw is exact. */
export const WIN = 254;
/** So are proven results. A float holds it exactly, and it divides into thirds and 10,000ths. */
export const CERTAIN = 60_000 * 128;
/** The bins of the candidates' worth. */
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
  /** How many times wider a wave is than its expansion. */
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
  /** The first node of the window, and how many nodes were scanned since the last candidate. */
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
  /** Zero for a move that is no longer searched. */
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
