import { InputError, requireInteger } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { NodePoolOptions } from "../../runtime/pool/node_pool.ts";
import type { Tuning } from "../game/game.ts";
import { BLOCK_ACTIONS } from "../game/layout.ts";
import { MAX_NODES, NODE_WORDS } from "../tree/layout.ts";
import { Settings } from "./layout.ts";
import type { Rules } from "../game/rules.ts";

/** What a search does when its pool runs short. */
export interface PressureOptions {
  /** Whether to recycle cheap leaves, by default true. If not, a full pool just stops expansion. */
  readonly recycle?: boolean;
  /** Recycling starts when less than this share of the pool is free, by default 0.05. */
  readonly lowWater?: number;
  /** A node with this many visits keeps its children, by default 512. */
  readonly protectVisits?: number;
  /** So does a node whose mean is this far above its parent's, by default 0.15. */
  readonly protectMargin?: number;
  /** With nothing left to recycle, the search halts at this many root visits, by default 50,000. */
  readonly earlyMoveVisits?: number;
}

/** Options of {@linkcode Search.create}. */
export interface SearchOptions extends Tuning {
  /** The pool's size: from 256, or twice the game's actions, to 4,194,303; by default 2,000,000. */
  readonly maxNodes?: number;
  /** How many free lists the pool has, by default 256. */
  readonly freeLists?: number;
  /** The entries in each of them, by default 8,192. */
  readonly freeListCapacity?: number;
  /** Seeds the playouts. Invocations race for the tree, so equal seeds may give unequal searches. */
  readonly seed?: number;
  /** All statistics are halved when the root passes this many visits: 1,024 to 2^23, the default. */
  readonly rescaleVisits?: number;
  /** Checks the whole pool around every move, and throws if anything is amiss. It is slow. */
  readonly audit?: boolean;
  /** The pressure policy. */
  readonly pressure?: PressureOptions;
}

export const MIN_NODES: number = 2 * BLOCK_ACTIONS;
export const MAX_WAVE = 32_768;
/** Scores overflow at 2^24 visits; the rest is room for the steps that are in flight. */
const MAX_RESCALE_VISITS = 2 ** 23;

/** The options with every default filled in, for this adapter. */
export interface SearchPlan {
  readonly pool: NodePoolOptions;
  readonly settings: Uint8Array;
  readonly seed: number;
  readonly waveSize: number;
  readonly fewestWaves: number;
  /** A generous guess at the nodes that a simulation allocates. */
  readonly nodesPerSimulation: number;
  readonly lanesPerExpander: number;
  readonly lowWaterNodes: number;
  readonly window: number;
  readonly rescaleVisits: number;
}

export function upTo(name: string, value: number, max: number): number {
  if (value >= 0 && value <= max) return value;
  throw new InputError(`${name} must be from 0 to ${max}, found ${value}`);
}

export function whole(name: string, value: number, range: [number, number]): number {
  requireInteger(name, value, range);
  return value;
}

/** A root with the most children that the game can have, and as many nodes again to search with. */
export function fewestNodes({ actions }: Rules): number {
  return Math.max(MIN_NODES, 2 * actions);
}

export function planSearch({ profile }: Gpu, rules: Rules, options: SearchOptions): SearchPlan {
  const { game, actions } = rules;
  const tuned = (key: keyof Tuning, fallback: number): number =>
    options[key] ?? game.tuning?.[key] ?? fallback;
  const { recycle = true, lowWater = 0.05, protectMargin = 0.15 } = options.pressure ?? {};
  const { protectVisits = 512, earlyMoveVisits = 50_000 } = options.pressure ?? {};
  const capacity = whole("maxNodes", options.maxNodes ?? 2_000_000, [
    fewestNodes(rules),
    MAX_NODES,
  ]);
  const waveSize = whole("waveSize", tuned("waveSize", profile.search.waveSize), [
    64,
    MAX_WAVE,
  ]);
  if (waveSize & waveSize - 1) {
    throw new InputError(`waveSize must be a power of two, found ${waveSize}`);
  }
  const expandAfter = whole("expandAfter", tuned("expandAfter", 8), [1, 65_536]);
  // A game whose actions fit a `vec4u` seldom has most of them legal, and a wider one often does.
  const family = rules.blocks > 1 ? actions : 16;
  const lowWaterNodes = Math.max(
    32,
    family,
    Math.round(capacity * upTo("lowWater", lowWater, 0.5)),
  );
  // About one simulation in `expandAfter` expands a leaf. This leaves room for four times as many.
  const lanesPerExpander = 2 ** Math.floor(Math.log2(Math.min(Math.max(expandAfter / 4, 1), 8)));
  const window = Math.min(capacity, 8 * waveSize);
  const settings = Settings.pack({
    exploration: upTo("exploration", tuned("exploration", 1.5), 100),
    first_play_reduction: upTo("firstPlayReduction", tuned("firstPlayReduction", 0), 1),
    virtual_loss: upTo("virtualLoss", tuned("virtualLoss", 0.25), 1),
    minimax: upTo("minimax", tuned("minimax", 0.5), 1),
    lockstep_lanes: profile.search.lockstepLanes,
    expand_after: expandAfter,
    low_water: lowWaterNodes,
    recycle_max_visits: recycle ? whole("protectVisits", protectVisits, [1, 2 ** 24]) : 0,
    protect_margin: upTo("protectMargin", protectMargin, 1),
    early_move_visits: whole("earlyMoveVisits", earlyMoveVisits, [0, 2 ** 32 - 1]),
    window,
    most_actions: actions,
    lanes_per_expander: lanesPerExpander,
  });
  const { freeLists: lists, freeListCapacity: listCapacity } = options;
  const { seed = 1, rescaleVisits = MAX_RESCALE_VISITS } = options;
  return {
    pool: { nodeWords: NODE_WORDS, capacity, lists, listCapacity },
    seed: whole("seed", seed, [0, 2 ** 32 - 1]),
    rescaleVisits: whole("rescaleVisits", rescaleVisits, [1024, MAX_RESCALE_VISITS]),
    fewestWaves: profile.search.fewestWaves,
    nodesPerSimulation: family / (1 + expandAfter),
    ...{ settings, waveSize, lanesPerExpander, lowWaterNodes, window },
  };
}
