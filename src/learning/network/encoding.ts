/**
 * A network's inputs and outputs for a game, and the facts that identify that game in a model's
 * file.
 */
import { InputError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { digest } from "../../io/digest.ts";
import { type Game, GameError } from "../../search/game/game.ts";
import { requireObservation } from "../../search/game/observation.ts";
import { playersActions, requireFields, type Rules } from "../../search/game/rules.ts";
import { readSampledRules, type SampleGame, sampleGames } from "../../search/game/sample_games.ts";
import { type Input, inputsOf, MAX_INPUTS } from "./inputs.ts";

/** What a model's file says about the game that it was made for. */
export type GameFacts = Readonly<Record<"game" | "behaviour" | typeof STATED[number], string>>;

const STATED = ["players", "actions", "tokens", "vocabularies"] as const;

/** All that the kernels need to know about a game. */
export interface Sizes {
  readonly inputs: readonly Input[];
  /** The words of a position: its tokens' features, and then the player to move. */
  readonly featureWords: number;
  readonly actions: number;
  /** The number of value outputs: one for each player, or just one where two sides alternate. */
  readonly values: number;
}

export interface Encoding extends Sizes {
  readonly rules: Rules;
  readonly facts: GameFacts;
  readonly samples: readonly SampleGame[];
  /**
   * The features whose value is just the token's index. A transformer needs one as a position
   * encoding, but a perceptron does not, so they get no inputs.
   */
  readonly numbering: readonly number[];
}

function numberingIn(samples: readonly SampleGame[], { observation }: Game): number[] {
  const { tokens, vocabularies: { length } } = observation!;
  const numbers = (feature: number, features: Uint32Array): boolean =>
    features.every((value, at) => at % length !== feature || value === Math.floor(at / length));
  // With one token, a feature that equals its index may just be one that random play leaves at 0,
  // so none is dropped.
  return tokens === 1
    ? []
    : [...Array(length).keys()].filter((feature) =>
      samples.every((plies) => plies.every(({ features }) => numbers(feature, features)))
    );
}

/**
 * A digest of how the game plays, and not of its text, so that a model outlasts new names, comments
 * and playouts. Results are rounded, since adapters differ in their last bits.
 */
function behaviourOf(samples: readonly SampleGame[]): Promise<string> {
  const words = samples.flat().map(({ action, moves, player, features, ...ply }) => {
    const results = [ply.result_0, ply.result_1, ply.result_2, ply.result_3];
    const head = [action, moves, player, ...results.map((result) => Math.round(101.3 * result))];
    return [Uint32Array.from(head), features as Uint32Array<ArrayBuffer>];
  });
  return new Blob(words.flat()).bytes().then(digest);
}

export async function encodingOf(gpu: Gpu, game: Game): Promise<Encoding> {
  requireFields(game);
  const { tokens, vocabularies } = requireObservation(game, "a network");
  const places = tokens * vocabularies.length;
  if (places > MAX_INPUTS) {
    throw new GameError(
      `${game.shader.name}: a network takes ${MAX_INPUTS} features in all, ` +
        `found ${tokens} tokens of ${vocabularies.length}`,
    );
  }
  const rules = await readSampledRules(gpu, game);
  const actions = playersActions(rules);
  const samples = await sampleGames(gpu, rules);
  const numbering = numberingIn(samples, game);
  return {
    rules,
    facts: {
      // A bare WGSL file is named by its path.
      game: game.shader.name.replace(/.*[\\/]/, ""),
      behaviour: await behaviourOf(samples),
      players: String(game.players ?? "alternating"),
      actions: String(actions),
      tokens: String(tokens),
      vocabularies: vocabularies.join(),
    },
    inputs: inputsOf(game, numbering),
    featureWords: places + 1,
    actions,
    values: game.players ?? 1,
    samples,
    numbering,
  };
}

/** Throws an {@linkcode InputError} that names both games, unless `stored` is about the same one. */
export function requireSameGame(stored: Readonly<Record<string, unknown>>, own: GameFacts): void {
  const shown = (key: keyof GameFacts): string => String(stored[key]).slice(0, 200);
  const size = STATED.find((key) => stored[key] !== own[key]);
  if (!size && stored.behaviour === own.behaviour) return;
  const names = stored.game === own.game
    ? `another version of ${own.game}`
    : `${shown("game")}, not ${own.game}`;
  const difference = size
    ? `its ${size} were ${shown(size)}, and here they are ${own[size]}`
    : "the rules, the start or the observation differ";
  throw new InputError(`the model was made for ${names}: ${difference}`);
}
