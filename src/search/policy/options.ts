/** The options that mean the same to both searches. */
import {
  between,
  CHECKED_IN_USE,
  FLAG,
  powerOfTwo,
  type Rules,
  table,
  whole,
} from "../../gpu/options.ts";
import type { Game, Tuning } from "../game/game.ts";
import { MAX_NODES } from "../tree/layout.ts";

/**
 * What both {@linkcode Search.create} and `Forest.create` take. Each refuses an option that only
 * the other has, except in a game's `tuning`.
 */
export interface CommonOptions
  extends Pick<Tuning, "exploration" | "firstPlayReduction" | "virtualLoss"> {
  /**
   * The bytes of the game's `State` at the root. In a `Forest` every root starts there, and so do the
   * games that it plays.
   * @default the game's `start`, or all zeros; a Forest then has no positions until it is reset
   */
  readonly state?: ArrayBufferView;
  /**
   * The new simulations of a search that is given no limit. A `Forest` takes up to 65,536.
   * @default 64 in a Forest
   */
  readonly simulations?: number;
  /**
   * The pool's size, up to 4,194,303. A `Search` needs 256, or twice the game's actions.
   * @default 2,000,000, or in a Forest room for about four searches of each root
   */
  readonly maxNodes?: number;
  /**
   * How many free lists the pool has.
   * @default 256, or fewer in a small Forest
   */
  readonly freeLists?: number;
  /**
   * The entries in each of them.
   * @default 8192
   */
  readonly freeListCapacity?: number;
  /**
   * Seeds playouts, noise and chance. A `Search`'s invocations race for its tree, so there equal
   * seeds may give unequal searches.
   * @default 1
   */
  readonly seed?: number;
  /**
   * Checks the whole pool around every move, and throws if anything is amiss. It is slow.
   * @default false
   */
  readonly audit?: boolean;
}

export const MAX_WAVE = 32_768;

export const TUNING: Rules<Tuning> = {
  exploration: between(0, 100),
  firstPlayReduction: between(0, 1),
  virtualLoss: between(0, 1),
  minimax: between(0, 1),
  expandAfter: whole(1, 65_536),
  waveSize: powerOfTwo(64, MAX_WAVE),
};

export const COMMON_OPTIONS: Rules<CommonOptions> = {
  ...TUNING,
  state: CHECKED_IN_USE,
  simulations: whole(1),
  maxNodes: CHECKED_IN_USE,
  freeLists: CHECKED_IN_USE,
  freeListCapacity: CHECKED_IN_USE,
  seed: whole(0, 2 ** 32 - 1),
  audit: FLAG,
};

/**
 * Merges the defaults, the game's `tuning` and the options, in rising precedence. The options must
 * have been checked.
 */
export function tuningOf(
  game: Game,
  options: Tuning,
): Tuning & Required<Pick<Tuning, "exploration" | "firstPlayReduction">> {
  const own = table(TUNING)(game.tuning ?? {}, "tuning") as Tuning;
  return { exploration: 1.5, firstPlayReduction: 0, ...own, ...options };
}

export function checkedCapacity(maxNodes: number, fewest: number): number {
  return whole(fewest, MAX_NODES)(maxNodes, "maxNodes") as number;
}
