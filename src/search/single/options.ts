import type { Gpu } from "../../gpu/gpu.ts";
import {
  between,
  checkOptions,
  FLAG,
  refused,
  type Rule,
  type Rules as OptionRules,
  table,
  whole,
} from "../../gpu/options.ts";
import type { NodePoolOptions } from "../../runtime/pool/node_pool.ts";
import type { Tuning } from "../game/game.ts";
import { BLOCK_ACTIONS } from "../game/layout.ts";
import type { Rules } from "../game/rules.ts";
import {
  checkedCapacity,
  COMMON_OPTIONS,
  type CommonOptions,
  TUNING,
  tuningOf,
} from "../policy/options.ts";
import { NODE_WORDS } from "../tree/layout.ts";
import { Settings } from "./layout.ts";

/** What a search does when its pool runs short. */
export interface PressureOptions {
  /**
   * Whether to recycle cheap leaves. If not, a full pool just stops expansion.
   * @default true
   */
  readonly recycle?: boolean;
  /**
   * Recycling starts when less than this share of the pool is free.
   * @default 0.05
   */
  readonly lowWater?: number;
  /**
   * A node with this many visits keeps its children.
   * @default 512
   */
  readonly protectVisits?: number;
  /**
   * A node whose mean is this far above its parent's keeps its children.
   * @default 0.15
   */
  readonly protectMargin?: number;
  /**
   * With nothing left to recycle, the search halts at this many root visits.
   * @default 50000
   */
  readonly earlyMoveVisits?: number;
}

/** Options of {@linkcode Search.create}. */
export interface SearchOptions extends CommonOptions, Tuning {
  /**
   * All statistics are halved when the root passes this many visits: 1,024 to 2^23.
   * @default 2 ** 23
   */
  readonly rescaleVisits?: number;
  /** The pressure policy. */
  readonly pressure?: PressureOptions;
}

export const MIN_NODES: number = 2 * BLOCK_ACTIONS;
/**
 * A node's sum of results overflows at about 2^24 visits. Rescaling by half of that leaves room for
 * the steps in flight.
 */
const MAX_RESCALE_VISITS = 2 ** 23;

export const SEARCH_OPTIONS: OptionRules<SearchOptions> = {
  ...COMMON_OPTIONS,
  ...TUNING,
  rescaleVisits: whole(1024, MAX_RESCALE_VISITS),
  pressure: table<PressureOptions>({
    recycle: FLAG,
    lowWater: between(0, 0.5),
    protectVisits: whole(1, 2 ** 24),
    protectMargin: between(0, 1),
    earlyMoveVisits: whole(0, 2 ** 32 - 1),
  }),
};

/**
 * A rule that accepts one of a `Forest`'s options only with the value that describes what a
 * `Search` always does.
 */
function only(allowed: unknown): Rule {
  const refusal = refused(`needs a Forest; a Search has only ${JSON.stringify(allowed)}`);
  return (value, name) => value === allowed ? value : refusal(value, name);
}

const FIXED_IN_A_SEARCH = {
  roots: only(1),
  policy: only("puct"),
  evaluator: only("game"),
  proofs: only(true),
  dirichletShare: only(0),
  temperature: only(0),
};

const FOREST_ONLY = [
  "leaves",
  "considered",
  "gumbelScale",
  "valueScale",
  "dirichletAlpha",
  "temperatureMoves",
];

export function checkSearchOptions(options?: SearchOptions): SearchOptions {
  return checkOptions(options, {
    ...Object.fromEntries(
      FOREST_ONLY.map((key) => [key, refused("is for a Forest, not a Search")]),
    ),
    ...FIXED_IN_A_SEARCH,
    ...SEARCH_OPTIONS,
  });
}

/** The options with every default filled in, for this adapter. */
export interface SearchPlan {
  readonly pool: NodePoolOptions;
  readonly settings: Uint8Array;
  readonly seed: number;
  readonly simulations?: number;
  readonly waveSize: number;
  readonly fewestWaves: number;
  /** A generous guess at the nodes that a simulation allocates. */
  readonly nodesPerSimulation: number;
  readonly lanesPerExpander: number;
  readonly lowWaterNodes: number;
  readonly window: number;
  readonly rescaleVisits: number;
}

/**
 * The smallest pool: room for a root with every action as a child, and as many nodes again to
 * search with.
 */
export function fewestNodes({ actions }: Rules): number {
  return Math.max(MIN_NODES, 2 * actions);
}

/** The options must have been checked. */
export function planSearch({ profile }: Gpu, rules: Rules, options: SearchOptions): SearchPlan {
  const { game, actions } = rules;
  const tuning = tuningOf(game, options);
  const { waveSize = profile.search.waveSize, expandAfter = 8 } = tuning;
  const { recycle = true, lowWater = 0.05, protectMargin = 0.15 } = options.pressure ?? {};
  const { protectVisits = 512, earlyMoveVisits = 50_000 } = options.pressure ?? {};
  const capacity = checkedCapacity(options.maxNodes ?? 2_000_000, fewestNodes(rules));
  // Estimates the children of a node. A game with up to 128 actions seldom has most of them legal,
  // but a wider one often does.
  const family = rules.blocks > 1 ? actions : 16;
  const lowWaterNodes = Math.max(32, family, Math.round(capacity * lowWater));
  // About one simulation in `expandAfter` expands a leaf, so `expand` is dispatched with lanes for
  // at least four times that share of a wave.
  const lanesPerExpander = 2 ** Math.floor(Math.log2(Math.min(Math.max(expandAfter / 4, 1), 8)));
  const window = Math.min(capacity, 8 * waveSize);
  const settings = Settings.pack({
    exploration: tuning.exploration,
    first_play_reduction: tuning.firstPlayReduction,
    virtual_loss: tuning.virtualLoss ?? 0.25,
    minimax: tuning.minimax ?? 0.5,
    lockstep_lanes: profile.search.lockstepLanes,
    expand_after: expandAfter,
    low_water: lowWaterNodes,
    recycle_max_visits: recycle ? protectVisits : 0,
    protect_margin: protectMargin,
    early_move_visits: earlyMoveVisits,
    window,
    most_actions: actions,
    lanes_per_expander: lanesPerExpander,
  });
  const { freeLists: lists, freeListCapacity: listCapacity } = options;
  const { seed = 1, rescaleVisits = MAX_RESCALE_VISITS, simulations } = options;
  return {
    pool: { nodeWords: NODE_WORDS, capacity, lists, listCapacity },
    fewestWaves: profile.search.fewestWaves,
    nodesPerSimulation: family / (1 + expandAfter),
    seed,
    rescaleVisits,
    simulations,
    settings,
    waveSize,
    lanesPerExpander,
    lowWaterNodes,
    window,
  };
}
