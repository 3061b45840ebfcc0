/** What a user may ask of a forest. */
import {
  among,
  between,
  checkOptions,
  FLAG,
  refused,
  type Rule,
  whole,
} from "../../gpu/options.ts";
import type { Oracle } from "../../oracle/oracle.ts";
import { COMMON_OPTIONS, type CommonOptions } from "../policy/options.ts";
import { MAX_CONSIDERED } from "./layout.ts";
import type { LeafNetwork } from "./leaf_network.ts";

/** Positions to evaluate, none of them finished. */
export interface LeafBatch {
  /** How many there are, at least one. It changes from batch to batch. */
  readonly count: number;
  /** `[count, the bytes of State]`. */
  readonly states: Uint8Array<ArrayBuffer>;
  /** `[count, tokens, features]`, if the game has an observation. */
  readonly tokens?: Int32Array<ArrayBuffer>;
}

/** What a {@linkcode LeafFunction} says of a batch. */
export interface LeafAnswers {
  /** `[count, actions]`. The priors are the softmax of those of the legal actions. None may be NaN. */
  readonly logits: ArrayLike<number>;
  /** From 0 to 1: `[count]` for the side to move, or `[count, players]` in a game with `players`. */
  readonly values: ArrayLike<number>;
}

/**
 * An evaluator on the host. Each batch has half of the roots and two are in flight, so it may be
 * called again before its last call has been answered.
 */
export type LeafFunction = (leaves: LeafBatch) => LeafAnswers | Promise<LeafAnswers>;

/** Options of {@linkcode Forest.create}. */
export interface ForestOptions extends CommonOptions {
  /**
   * How many searches run at once, 1 to 65,536.
   * @default 1024
   */
  readonly roots?: number;
  /**
   * How moves are explored and chosen. `"gumbel"` has mctx's defaults. Its sequential halving
   * counts only a search's own visits, whereas Q-values and PUCT's counts include those kept from
   * earlier searches. With the evaluator `"game"` it does not rescale Q-values, which would magnify
   * the noise of playouts, and PUCT selects below the root.
   * @default "gumbel"
   */
  readonly policy?: "gumbel" | "puct";
  /**
   * What scores the leaves: the game's own functions; even priors and a draw; a `Network` or an
   * oracle on the same device; or a function.
   * @default "game"
   */
  readonly evaluator?: "game" | "uniform" | LeafNetwork | Oracle | LeafFunction;
  /**
   * Whether exact results are backed up, so that proven wins are taken and proven losses avoided. A
   * node is proven if its game is over, or its player has a proven win or only proven moves.
   * @default true, except for Gumbel with a network or a function, which then searches as mctx does
   */
  readonly proofs?: boolean;
  /**
   * The simulations that each root has in flight, 1 to 256. Raise it to fill a network's batches
   * when there are few roots. They spread out by `virtualLoss`, or under Gumbel's rule by counting
   * as visits, and two that meet at one leaf both count. The evaluator `"uniform"` ignores it.
   * @default 1
   */
  readonly leaves?: number;
  /**
   * Gumbel: the most moves that a root considers, 1 to 32.
   * @default 16
   */
  readonly considered?: number;
  /**
   * Gumbel: the scale of the noise. With 0, play is at its strongest.
   * @default 1
   */
  readonly gumbelScale?: number;
  /**
   * Gumbel: how far values outweigh priors, the paper's c_scale.
   * @default 0.1
   */
  readonly valueScale?: number;
  /**
   * PUCT: the concentration of the root's Dirichlet noise, 0.001 to 1,000.
   * @default 0.3
   */
  readonly dirichletAlpha?: number;
  /**
   * PUCT: the share of that noise in the root's priors.
   * @default 0.25
   */
  readonly dirichletShare?: number;
  /**
   * PUCT: moves are drawn in proportion to visits^(1 / temperature). 0 takes the most visited.
   * @default 1
   */
  readonly temperature?: number;
  /**
   * PUCT: how many of a game's moves are so drawn before the most visited is taken.
   * @default 30
   */
  readonly temperatureMoves?: number;
}

export const MAX_ROOTS = 65_536;
export const MAX_SIMULATIONS = 65_536;
export const MAX_LEAVES = 256;
export const POLICIES = ["gumbel", "puct"] as const;

const evaluator: Rule = (value, name) =>
  typeof value === "function" || "resident" in Object(value) || "atLeaves" in Object(value)
    ? value
    : among("game", "uniform")(value, `an ${name} that is no network, oracle or function`);

const SEARCH_ONLY = ["minimax", "expandAfter", "waveSize", "rescaleVisits", "pressure"];

export function checkForestOptions(options?: ForestOptions): ForestOptions {
  return checkOptions(options, {
    ...COMMON_OPTIONS,
    ...Object.fromEntries(
      SEARCH_ONLY.map((key) => [key, refused("is for a Search, not a Forest")]),
    ),
    roots: whole(1, MAX_ROOTS),
    simulations: whole(1, MAX_SIMULATIONS),
    policy: among(...POLICIES),
    evaluator,
    proofs: FLAG,
    leaves: whole(1, MAX_LEAVES),
    considered: whole(1, MAX_CONSIDERED),
    gumbelScale: between(0, 100),
    valueScale: between(0, 100),
    dirichletAlpha: between(0.001, 1000),
    dirichletShare: between(0, 1),
    temperature: between(0, 100),
    temperatureMoves: whole(0, 2 ** 32 - 1),
  });
}
