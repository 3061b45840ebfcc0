import { InputError } from "../../gpu/errors.ts";
import type { Shader } from "../../gpu/shader.ts";
import type { Region } from "../../runtime/region.ts";

/** A game's WGSL breaks the rules of the interface. The message names the function and the cause. */
export class GameError extends InputError {
  /** @internal */
  static override readonly name: string = "GameError";
}

/** How a search explores. A game brings its own defaults, and a search may override them. */
export interface Tuning {
  /**
   * The PUCT constant, 0 to 100.
   * @default 1.5
   */
  readonly exploration?: number;
  /**
   * How far below its parent's mean an untried move is rated, 0 to 1.
   * @default 0
   */
  readonly firstPlayReduction?: number;
  /**
   * The fraction of a loss that a simulation in flight counts as in a move's mean, 0 to 1. In the
   * exploration term it always counts as a whole visit.
   * @default 0.25, or 1 in a Forest
   */
  readonly virtualLoss?: number;
  /**
   * For a `Search` of a game with `valuePerLogit`: the share of minimax in a move's value, 0 to 1.
   * @default 0.5
   */
  readonly minimax?: number;
  /**
   * For a `Search`: the visits that a leaf needs before it is expanded, 1 to 65,536.
   * @default 8
   */
  readonly expandAfter?: number;
  /**
   * For a `Search`: the most simulations in flight at once, a power of two from 64 to 32,768.
   * @default the profile's
   */
  readonly waveSize?: number;
}

/**
 * How a network sees a game. The shader then also declares, for any position that play can reach:
 *
 * - `fn game_feature(state: State, token: u32, feature: u32) -> u32`: a value below that feature's vocabulary.
 * - `fn game_action_token(state: State, action: u32) -> u32`, for the oracle only: where a legal
 *   action's logit is read.
 */
export interface Observation {
  /** How many tokens a position has, 1 to 4,096. */
  readonly tokens: number;
  /** How many values each feature of a token takes. There are 1 to 1,024 features. */
  readonly vocabularies: readonly number[];
  /**
   * Up to 255 ways to turn or mirror a position that leave the game the same. Training sees each
   * position through one of them or as it is, so list them all, and not just those that generate the rest.
   *
   * @default None.
   */
  readonly symmetries?: readonly Symmetry[];
}

/** A way to turn or mirror a position. Each list is a permutation. */
export interface Symmetry {
  /** The image of each token. */
  readonly tokens: readonly number[];
  /** The image of each of a player's actions. */
  readonly actions: readonly number[];
  /**
   * The image of each feature, where a mirror swaps some, such as a token's left and right neighbours.
   *
   * @default Each stays as it is.
   */
  readonly features?: readonly number[];
}

/**
 * A game written in WGSL. The shader declares `struct State` and:
 *
 * - `fn game_moves(state: State) -> vec4u`: the legal actions as a bit set, or `array<u32, N>` for up
 *   to 1,024. It is empty only when the game is over, so a pass is an action.
 * - `fn game_play(state: State, action: u32) -> State`: the next position.
 * - `fn game_outcome(state: State) -> f32`: a finished game's result, 0 to 1.
 * - `fn game_evaluate(state: State, seed: u32) -> f32`: an estimate of that, such as a playout.
 * - `fn game_prior(state: State, action: u32) -> f32`: a logit; priors are their softmax.
 *
 * Without `players`, two sides alternate. A result is for the side to move, and the other side's is
 * 1 minus that. With `players`, a result is a vector with a component for each, and the shader adds:
 *
 * - `fn game_player(state: State) -> u32`: whose turn it is, from 0, or `CHANCE`. A game for one
 *   player with no chance may leave it out.
 * - `fn game_probability(state: State, action: u32) -> f32`, if it has chance: how likely each of
 *   the legal actions is where chance moves.
 *
 * It may `#include "random.wgsl"` and `"actions.wgsl"`. In place of the second,
 * `"wide_actions.wgsl"` has `take_action` and `action_count` for the array that `game_moves` returns.
 */
export interface Game {
  /** The WGSL module. */
  readonly shader: Shader;
  /**
   * The bytes of the first position, from which a call that is given no state starts.
   *
   * @default All zeros.
   */
  readonly start?: ArrayBufferView;
  /**
   * 1 to 4, for a game whose state says whose turn it is and whose players each have a result.
   *
   * @default Two sides that alternate.
   */
  readonly players?: number;
  /** The size of `State` in a storage buffer, at most 1,024. It is measured, so this is only a check. */
  readonly stateBytes?: number;
  /** Regions and texture views for the module's own bindings, of which at most two may be storage buffers. */
  readonly bindings?: Readonly<Record<string, Region | GPUTextureView>>;
  /**
   * Turns on implicit minimax backups in a `Search`, for a game without `players` whose
   * `game_prior` evaluates the move. A new node starts with the value 1 / (1 + exp(-logit ×
   * valuePerLogit)) for its player, and these values are backed up by minimax beside the means. An
   * expanded leaf other than the root then needs no `game_evaluate`, and `firstPlayReduction` has
   * no effect.
   *
   * @default 0
   */
  readonly valuePerLogit?: number;
  /**
   * One more than a player's highest action, which is the width of a {@linkcode Forest}'s policies.
   *
   * @default All the bits that `game_moves` returns.
   */
  readonly actions?: number;
  /** The tokens that a {@linkcode Forest} gives to a network, and writes in its records. */
  readonly observation?: Observation;
  /** The settings that suit the game. */
  readonly tuning?: Tuning;
  /** @internal Positions for the self-tests. A game without them is represented there by a Nim. */
  readonly knownAnswers?: () => KnownAnswers;
}

/** @internal What is certain about three positions of a game. */
export interface KnownAnswers {
  /** Far from the end, with one of its legal actions and the leaves three plies below it. */
  readonly open: {
    readonly state: ArrayBufferView;
    readonly action: number;
    readonly leaves: number;
  };
  /** With the only action that wins at once. */
  readonly won: {
    readonly state: ArrayBufferView;
    readonly action: number;
    /** Its observation, in which an action's token is its number modulo the tokens. */
    readonly features?: readonly number[];
  };
  /** Not over, but `game_evaluate` gives it more than 0.99. */
  readonly sure: ArrayBufferView;
}
