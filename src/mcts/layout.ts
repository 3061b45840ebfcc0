/** The search's memory, declared once for the kernels and the host. */
import type { Shader } from "../gpu/shader.ts";
import { defineStruct } from "../gpu/struct.ts";

/** The words of a node. Selection reads the first four of each child, and the last for minimax. */
export const WORD = {
  /** The pool's flags, LOCKED, PROVEN, the proven value, and the simulations in flight. */
  FLAGS: 0,
  /** The next sibling, and above it the square root of the prior. */
  SIBLING: 1,
  VISITS: 2,
  /** The sum of results, for the player whose move led here. */
  SCORE: 3,
  /** The first child, and above it the action that led here. */
  CHILD: 4,
  PARENT: 5,
  /** The visits that no child accounts for. */
  OWN_VISITS: 6,
  /** A logit while the node is being made, and then its minimax value and the principal line's stamp. */
  SCRATCH: 7,
} as const;

export const NODE_WORDS = 8;
export const LINK_BITS = 22;
export const LINK_MASK = 2 ** LINK_BITS - 1;
export const IN_FLIGHT_MASK = 0xffff;
export const MINIMAX_MASK = 0xffff;
export const LOCKED = 1 << 25;
/** Results are whole numbers up to this. It is even, so that a draw is exact. */
export const WIN = 254;
export const MAX_ACTIONS = 128;
export const MAX_DEPTH = 128;
export const LANES = 64;
export const NO_ACTION = 0xffff_ffff;
/** The bins of the histogram of recycled values, and of the candidates' worth. */
export const VALUE_BINS = 10;
export const WORTH_BINS = 64;

export const COUNTERS = [
  "endedTerminal",
  "endedChildless",
  "endedInvalid",
  "endedAtPathCap",
  "expansionAttempts",
  "expansions",
  "expansionTerminals",
  "allocationFailures",
  "allocations",
  "proofs",
  "collisionsExpanded",
  "collisionsTerminal",
  "collisionsFailed",
  "playouts",
  "knownResults",
  "recycledLeaves",
  "recycledFamilies",
] as const;

/** Counters are kept in several copies, so that workgroups rarely share a cache line. */
export const COUNTER_SHARDS = 16;
export const SHARD_WORDS = 32;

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
  stamp: "u32",
  wanted: "u32",
  candidates: "atomic<u32>",
  cutoff_bin: "u32",
});

export const MoveRecord = defineStruct("MoveRecord", {
  action: "u32",
  visits: "u32",
  mean: "f32",
  proven: "u32",
  preference: "u32",
});

export const SummaryHeader = defineStruct("SummaryHeader", {
  visits: "u32",
  mean: "f32",
  proven: "u32",
  moves: "u32",
  line_length: "u32",
});

function shoutingCase(name: string): string {
  return name.replace(/[A-Z]/g, "_$&").toUpperCase();
}

function numbered(prefix: string, names: readonly string[]): [string, number][] {
  return names.map((name, index) => [prefix + shoutingCase(name), index]);
}

const CONSTANTS = [
  ...Object.entries({ ...WORD, LINK_BITS, LINK_MASK, IN_FLIGHT_MASK, LOCKED, WIN, MAX_ACTIONS }),
  ...Object.entries({ MAX_DEPTH, LANES, NO_ACTION, VALUE_BINS, WORTH_BINS }),
  ...Object.entries({ COUNTER_SHARDS, SHARD_WORDS, MINIMAX_MASK }),
  ...numbered("COUNT_", [...COUNTERS, "recycledValues"]),
  ...numbered("HALT_", HALTS),
  ...numbered("EVENT_", EVENTS),
];

export const LAYOUT: Shader = {
  name: "search layout",
  code: [
    ...CONSTANTS.map(([name, value]) => `const ${name} = ${value}u;`),
    ...[Settings, Control, MoveRecord, SummaryHeader].map(({ shader }) => shader.code),
  ].join("\n"),
};
