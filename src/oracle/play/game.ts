/** What a game must offer so that the oracle can play it. */
import { InputError, messageOf, requireInteger } from "../../gpu/errors.ts";

/** The sizes of a {@linkcode HiddenGame}, which fix those of its batches and records. */
export interface HiddenGameSizes {
  /** The number of players. */
  readonly players: number;
  /** The most moves in a game. */
  readonly plies: number;
  /** The most legal moves at once. */
  readonly actions: number;
  /** The most tokens in a world. */
  readonly length: number;
  /** How many values each feature of a token can take. */
  readonly vocabularies: readonly number[];
}

/**
 * A game in which players cannot see everything. Its functions must be pure, and use no randomness
 * but `random`, which gives numbers from 0 up to 1.
 *
 * @typeParam State The whole truth about a game.
 * @typeParam View What one player knows. It goes to a Worker, so it must be plain data.
 */
export interface HiddenGame<State = unknown, View = unknown> {
  /** Stored with the records. Change it when the rules or the tokens change. */
  readonly name: string;
  /** Its sizes. */
  readonly sizes: HiddenGameSizes;
  /**
   * Starts a game.
   *
   * @param random Seeded for this game.
   */
  deal(random: () => number): State;
  /**
   * Who is to move.
   *
   * @param state A game that is not over.
   */
  player(state: State): number;
  /**
   * The legal moves, as whole numbers of 0 or more. There are none when the game is over.
   *
   * @param state A real or a sampled state.
   */
  moves(state: State): readonly number[];
  /**
   * The state after a legal move.
   *
   * @param state It must not be changed.
   * @param move One of `moves(state)`.
   */
  play(state: State, move: number): State;
  /**
   * What each player gets from a finished game.
   *
   * @param state A state with no moves left.
   */
  scores(state: State): readonly number[];
  /**
   * All that the player to move may know.
   *
   * @param state A game that is not over.
   */
  observe(state: State): View;
  /**
   * Draws `count` states that agree with a view.
   *
   * @param view What `observe` returned. Each drawn state must have the real one's legal moves.
   * @param count Exactly how many to draw.
   * @param random Seeded for this decision.
   */
  sample(view: View, count: number, random: () => number): readonly State[];
  /**
   * A state's tokens, feature by feature, and for each of `moves(state)` the token that has its Q.
   *
   * @param state One from `sample`, or from `deal` for the record.
   */
  encode(state: State): { readonly tokens: ArrayLike<number>; readonly actions: ArrayLike<number> };
}

const FUNCTIONS = [
  "deal",
  "player",
  "moves",
  "play",
  "scores",
  "observe",
  "sample",
  "encode",
] as const;
const MOST = { players: 256, plies: 4096, actions: 256, length: 8160 } as const;

/** Imports a module whose default export is a game, and checks its outline. */
export async function importGame(url: string): Promise<HiddenGame> {
  const { default: game }: { default?: Partial<HiddenGame> } = await import(
    /* @vite-ignore */ /* webpackIgnore: true */ url
  ).catch((cause: unknown) => {
    throw new InputError(`the game did not load: ${messageOf(cause)}`, { cause });
  });
  const missing = FUNCTIONS.find((name) => typeof game?.[name] !== "function");
  if (missing) throw new InputError(`the module's default export has no function "${missing}"`);
  const { name, sizes } = game!;
  if (typeof name !== "string" || !Array.isArray(sizes?.vocabularies)) {
    throw new InputError("the game needs a name, and sizes with a list of vocabularies");
  }
  for (const [key, most] of Object.entries(MOST)) {
    requireInteger(`sizes.${key}`, sizes[key as keyof typeof MOST], [1, most]);
  }
  for (const size of sizes.vocabularies) requireInteger("a vocabulary", size, [1, 2 ** 26]);
  return game as HiddenGame;
}

/** A world's tokens, after a check that they are what the game's sizes promise. */
export function encodeWorld(game: HiddenGame, state: unknown): ReturnType<HiddenGame["encode"]> {
  const { length, vocabularies } = game.sizes;
  const world = game.encode(state);
  requireInteger("the tokens from encode", world.tokens.length / vocabularies.length, [1, length]);
  for (let at = 0; at < world.tokens.length; at++) {
    const [value, feature] = [world.tokens[at], at % vocabularies.length];
    if (value >>> 0 === value && value < vocabularies[feature]) continue;
    requireInteger(`feature ${feature} from encode`, value, [0, vocabularies[feature] - 1]);
  }
  return world;
}
