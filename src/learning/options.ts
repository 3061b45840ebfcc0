/** What a user may ask of `learn`, and the settings that follow. */
import { InputError } from "../gpu/errors.ts";
import { between, CALLBACK, checkOptions, rule, whole } from "../gpu/options.ts";
import type { DeviceProfile } from "../gpu/profile.ts";
import { CALL_RULES } from "../gpu/progress.ts";
import { MAX_TEXTURE_SIDE } from "../oracle/network/geometry.ts";
import { MAX_ROOTS, MAX_SIMULATIONS } from "../search/batch/options.ts";
import { CHANCE } from "../search/game/layout.ts";
import { DEFAULT_MAX_MOVES } from "../search/policy/limits.ts";
import type { Learned, LearningProgress } from "./history.ts";
import type { Encoding } from "./network/encoding.ts";
import { countWeights, type NetworkShape, SHAPE_RULES, type Weights } from "./network/weights.ts";
import { mostPositions } from "./training/replay.ts";

/** Options of {@linkcode learn}. */
export interface LearnOptions extends NetworkShape {
  /**
   * How long to learn in all, counting the checkpoint's time and the tests, but not compilation.
   * The last test may end a little later. The learning rate falls linearly to zero over this time.
   * @default 10
   */
  readonly minutes?: number;
  /** What an earlier call saved, to go on from. */
  readonly checkpoint?: Uint8Array;
  /**
   * The games that are played at once, 1 to 65,536.
   * @default the profile's
   */
  readonly games?: number;
  /**
   * The new simulations for each move of self-play, 2 to 65,536.
   * @default 16
   */
  readonly simulations?: number;
  /**
   * The scale of self-play's Gumbel noise, 0 to 100. More shows the network more kinds of position.
   * @default 3
   */
  readonly noise?: number;
  /**
   * The positions in a step of training, 1 to 8,192.
   * @default the profile's
   */
  readonly batch?: number;
  /**
   * How often a position is trained on, on average, up to 1,000.
   * @default 6
   */
  readonly reuse?: number;
  /**
   * The latest positions that training draws from.
   * @default 512 for each of the `games`, or as many as fit
   */
  readonly replay?: number;
  /**
   * AdamW's rate at its peak.
   * @default 0.008
   */
  readonly learningRate?: number;
  /**
   * AdamW's decay of the weights, 0 to 10.
   * @default 0.05
   */
  readonly weightDecay?: number;
  /**
   * How much of a position's value target comes from what followed, and not from its own search, 0 to 1.
   * @default 1 − 6 / the length of a random game, from 0.7 to 0.98
   */
  readonly lambda?: number;
  /**
   * The games against each rival in a test, 4 to 65,536.
   * @default 200
   */
  readonly testGames?: number;
  /**
   * A game that is not over after this many moves is cut off, and scored as a draw.
   * @default 10000
   */
  readonly maxMoves?: number;
  /**
   * Seeds the first weights, the games and the batches.
   * @default 1
   */
  readonly seed?: number;
  /** Ends the call with what has been learned so far. It is not an error. */
  readonly signal?: AbortSignal;
  /** Called after each move of self-play. */
  readonly onProgress?: (progress: LearningProgress) => void;
  /**
   * Called with the model and the checkpoint at the start and the end, after each test, and twice a
   * minute. It is awaited, and an error that it throws fails the call.
   */
  readonly onSave?: (learned: Learned) => void | Promise<void>;
}

export const DEFAULTS = {
  minutes: 10,
  simulations: 16,
  reuse: 6,
  learningRate: 0.008,
  weightDecay: 0.05,
  noise: 3,
  testGames: 200,
  maxMoves: DEFAULT_MAX_MOVES,
  seed: 1,
} as const;

export const MAX_BATCH = MAX_TEXTURE_SIDE;
export const MAX_REUSE = 1000;
export const MAX_MINUTES = 1e6;
/** The moves of each game that the replay buffer holds by default. */
const REPLAY_MOVES = 512;
/**
 * The limit on training steps after one move. They are submitted together, and cannot be
 * interrupted.
 */
const MAX_STEPS_A_MOVE = 1024;

export type Settings = Readonly<
  Record<keyof typeof DEFAULTS | "games" | "batch" | "lambda" | "replayMoves", number>
>;

export function checkLearnOptions(options?: LearnOptions): LearnOptions {
  const positive = (most: number): ReturnType<typeof rule> =>
    rule(
      `above 0 and at most ${most}`,
      (value) => typeof value === "number" && value > 0 && value <= most,
    );
  return checkOptions(options, {
    ...SHAPE_RULES,
    ...CALL_RULES,
    minutes: positive(MAX_MINUTES),
    checkpoint: rule("a Uint8Array", (value) => value instanceof Uint8Array),
    games: whole(1, MAX_ROOTS),
    simulations: whole(2, MAX_SIMULATIONS),
    batch: whole(1, MAX_BATCH),
    reuse: positive(MAX_REUSE),
    replay: whole(1),
    learningRate: positive(1e30),
    weightDecay: between(0, 10),
    lambda: between(0, 1),
    noise: between(0, 100),
    testGames: whole(4, MAX_ROOTS),
    maxMoves: whole(1, 2 ** 31),
    seed: whole(0, 2 ** 32 - 1),
    onSave: CALLBACK,
  });
}

/**
 * The default λ. A game's result should reach back over a similar share of the moves in any game,
 * so a longer game needs a λ nearer 1.
 */
function usualLambda({ samples }: Encoding): number {
  const decisions = samples.flat().filter(({ moves, player }) => moves > 0 && player !== CHANCE);
  return Math.min(Math.max(1 - 6 * samples.length / decisions.length, 0.7), 0.98);
}

/** Fills in the defaults, and refuses sizes that do not go together. */
export function settingsOf(
  options: LearnOptions,
  { profile, encoding, weights }: { profile: DeviceProfile; encoding: Encoding; weights: Weights },
): Settings {
  const requireAtMost = (name: string, [found, most]: number[], reason: string): void => {
    if (found <= most) return;
    throw new InputError(`${name} must be at most ${most} ${reason}, found ${found}`);
  };
  const mostBatch = Math.max(
    1,
    Math.floor(profile.oracle.productsPerSubmission / countWeights(weights)),
  );
  const most = mostPositions(encoding);
  const { games = profile.learning.games, batch = Math.min(profile.learning.batch, mostBatch) } =
    options;
  const { replay = Math.min(REPLAY_MOVES * games, most), reuse = DEFAULTS.reuse } = options;
  requireAtMost("batch", [batch, mostBatch], "with a network of this size");
  requireAtMost("replay", [replay, most], "in this game");
  requireAtMost("games", [games, Math.floor(replay / 2)], `with a replay of ${replay} positions`);
  requireAtMost(
    "reuse × games",
    [reuse * games, MAX_STEPS_A_MOVE * batch],
    `with a batch of ${batch}`,
  );
  const { lambda = usualLambda(encoding) } = options;
  return { ...DEFAULTS, ...options, games, batch, lambda, replayMoves: Math.floor(replay / games) };
}
