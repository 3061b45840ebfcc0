/** What is known about a run of learning: its totals, its losses, its tests, and how it may fail. */
import { KilnError } from "../gpu/errors.ts";
import { mean } from "../search/play/elo.ts";
import type { Losses } from "./training/trainer.ts";

/** How far learning has come, with what came before its checkpoint. */
export interface LearningProgress {
  /** The time spent learning, not counting compilation. */
  readonly seconds: number;
  /** The moves of self-play, in all games together. */
  readonly moves: number;
  /** The steps of training. */
  readonly steps: number;
  /** The losses of the latest steps, once there are any. */
  readonly losses?: Losses;
}

/** A match against one rival. */
export interface RivalScore {
  /** The share of the points, from 0 to 1, where a half is even. */
  readonly score: number;
  /** Its 95% interval. */
  readonly interval: readonly [number, number];
  /** The mean of the game's own results, for the network and for the rival. */
  readonly meanResults: readonly [number, number];
}

/** The network's matches at one moment. Both sides get the same number of simulations. */
export interface LearningTest {
  /** When the test began, in the `seconds` of {@linkcode LearningProgress}. */
  readonly seconds: number;
  /** Against the network as it started. */
  readonly untrained: RivalScore;
  /** Against the best one until then. */
  readonly best: RivalScore;
  /** Against PUCT with the game's own `game_evaluate` and `game_prior`. */
  readonly evaluator: RivalScore;
  /** Whether it became the best. */
  readonly kept: boolean;
}

/** The whole of a run so far. */
export interface LearningHistory extends Omit<LearningProgress, "losses"> {
  /** The `minutes` of the last call that ran to its end, or 0. */
  readonly completedMinutes: number;
  /** Mean losses over equal spans of time, of which there are at most 400. */
  readonly curve: readonly (Losses & { readonly seconds: number })[];
  /** Oldest first. */
  readonly tests: readonly LearningTest[];
}

/** What {@linkcode learn} gives. */
export interface Learned extends LearningHistory {
  /** The best network so far, as a safetensors file. */
  readonly model: Uint8Array<ArrayBuffer>;
  /** The bytes to give a later call as its `checkpoint`. */
  readonly checkpoint: Uint8Array<ArrayBuffer>;
}

/** The weights have grown without bound. What was saved before is sound. */
export class DivergenceError extends KilnError {
  /** @internal */
  static override readonly name: string = "DivergenceError";
}

export const NO_HISTORY: LearningHistory = {
  seconds: 0,
  moves: 0,
  steps: 0,
  completedMinutes: 0,
  curve: [],
  tests: [],
};

const MOST_POINTS = 400;

type Point = LearningHistory["curve"][number];

function meanOf(points: readonly Point[]): Point {
  const of = (key: keyof Point): number => mean(points.map((point) => point[key]));
  return { seconds: of("seconds"), policy: of("policy"), value: of("value") };
}

/** Averages losses into a curve that stays short however long the run is. */
export class LossCurve {
  #points: Point[];
  #recent: Point[] = [];

  constructor(points: readonly Point[]) {
    this.#points = [...points];
  }

  get points(): Point[] {
    return this.#recent.length > 0 ? [...this.#points, meanOf(this.#recent)] : [...this.#points];
  }

  add(point: Point): void {
    // Each point averages one span of time. The span doubles whenever the run's length does, and
    // old points are then merged in pairs.
    const span = 2 ** Math.ceil(Math.log2(Math.max(point.seconds, 1) / (MOST_POINTS - 2)));
    const spanOf = ({ seconds }: Point): number => Math.floor(seconds / span);
    if (this.#recent.length > 0 && spanOf(this.#recent[0]) !== spanOf(point)) {
      this.#points = [...Map.groupBy(this.points, spanOf).values()].map(meanOf);
      this.#recent = [];
    }
    this.#recent.push(point);
  }
}
