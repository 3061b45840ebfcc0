import { InputError } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { checkOptions, listOf, rule, whole } from "../gpu/options.ts";
import { type CallOptions, checkCall, heed } from "../gpu/progress.ts";
import { seededRandom } from "../runtime/random.ts";
import { Slots } from "../runtime/scheduler/slots.ts";
import type { RootChoice } from "../search/batch/choices.ts";
import { Forest } from "../search/batch/forest.ts";
import { MAX_SIMULATIONS } from "../search/batch/options.ts";
import type { ForestProgress } from "../search/batch/run.ts";
import type { Game } from "../search/game/game.ts";
import type { GamePosition } from "../search/game/position.ts";
import { whyIllegal } from "../search/play/player.ts";
import { drawAction } from "../search/play/searchers.ts";
import { COMMON_OPTIONS } from "../search/policy/options.ts";
import { BOT_SIMULATIONS, botOptions } from "./bot_options.ts";
import { Network } from "./network/network.ts";

/** Options of {@linkcode Bot.create}. */
export interface BotOptions {
  /**
   * The bytes of a model that was trained for the game.
   * @default none: the game's own `game_evaluate` and `game_prior` score the leaves
   */
  readonly model?: Uint8Array;
  /**
   * The new simulations for each choice, 1 to 65,536.
   * @default 256
   */
  readonly simulations?: number;
  /**
   * Seeds playouts and chance's outcomes.
   * @default a random one, so that no two bots throw the same dice
   */
  readonly seed?: number;
}

/**
 * Chooses moves in one game at a time. A position is every action from the game's start, chance's
 * included. The bot keeps its tree while each list extends the last. Calls that overlap take turns.
 *
 * @example
 * ```ts
 * import { Bot, CONNECT_FOUR, Gpu } from "../../mod.ts";
 *
 * using gpu = await Gpu.open();
 * using bot = await Bot.create(gpu, CONNECT_FOUR, { simulations: 64 });
 * const actions = [3, 0, 3, 0, 3, 1];
 * const { action } = await bot.choose(actions); // 3
 * console.log((await bot.position([...actions, action!])).results); // [1, 0]
 * ```
 */
export class Bot implements Disposable {
  readonly #forest: Forest;
  readonly #owned: DisposableStack;
  readonly #random: () => number;
  readonly #turns = new Slots(1);
  /** The last line of play that was asked about, with the position before each action and after the last. */
  #line: { actions: number[]; positions: GamePosition[] } = { actions: [], positions: [] };
  /** Whether the forest's root is at the end of that line. A call that fails may leave it anywhere. */
  #isRooted = false;

  private constructor(forest: Forest, owned: DisposableStack, seed: number) {
    this.#forest = forest;
    this.#owned = owned;
    this.#random = seededRandom(seed);
  }

  /**
   * Loads the model and compiles the search.
   *
   * @param gpu The device to search on.
   * @param game Any game that {@linkcode Forest} takes.
   * @param options The model, and how long it thinks.
   * @throws {InputError} when an option is out of range, or the model is not one for this game.
   * @throws {GameError} when the game breaks the rules of the interface.
   * @throws {ShaderError} when the game's WGSL does not compile.
   */
  static async create(gpu: Gpu, game: Game, options?: BotOptions): Promise<Bot> {
    const {
      model,
      simulations = BOT_SIMULATIONS,
      seed = Math.floor(Math.random() * 2 ** 32),
    } = checkOptions(options, {
      model: rule("a Uint8Array of a model's bytes", (value) => value instanceof Uint8Array),
      simulations: whole(1, MAX_SIMULATIONS),
      seed: COMMON_OPTIONS.seed,
    });
    using owned = new DisposableStack();
    const network = owned.use(model && await Network.load(gpu, game, model));
    const settings = { ...botOptions(network), roots: 1, simulations, seed };
    const forest = owned.use(await Forest.create(gpu, game, settings));
    return new Bot(forest, owned.move(), seed);
  }

  /**
   * Whose turn it is, what is legal, and how the game ended. Nothing is searched.
   *
   * @param actions Every action from the game's start, chance's included.
   * @throws {InputError} when one is not legal.
   */
  async position(actions: readonly number[]): Promise<GamePosition> {
    const wanted = checkActions(actions);
    using _ = await this.#turns.take();
    return structuredClone(await this.#goTo(wanted));
  }

  /**
   * Searches a position, and gives the `action` to play. Where chance moves, that is a fresh draw by
   * the probabilities, and once the game is over it is `null`.
   *
   * @param actions Every action from the game's start, chance's included.
   * @param options After an abort, the next call starts with an empty tree.
   * @throws {InputError} when an action is not legal.
   */
  async choose(
    actions: readonly number[],
    options?: CallOptions<ForestProgress>,
  ): Promise<RootChoice> {
    const wanted = checkActions(actions);
    const { signal, onProgress } = checkCall(options);
    using _ = await this.#turns.take(signal);
    const position = await this.#goTo(wanted, signal);
    if (typeof position.player !== "number") {
      const action = position.player === null ? null : drawAction(position, this.#random());
      return { ...structuredClone(position), action };
    }
    this.#isRooted = false;
    const [choice] = await this.#forest.search({ signal, onProgress });
    this.#isRooted = true;
    await heed(signal);
    return choice;
  }

  /** Releases the device memory. */
  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  async #goTo(wanted: readonly number[], signal?: AbortSignal): Promise<GamePosition> {
    const { actions, positions } = this.#line;
    const parting = actions.findIndex((action, ply) => action !== wanted[ply]);
    if (parting >= 0 || !this.#isRooted) {
      // The ply must be even: where two sides alternate, a forest numbers the side to move at a
      // reset as player 0.
      const ply = (parting < 0 ? actions.length : parting) & ~1;
      const state = positions[ply]?.state ?? this.#forest.start;
      await this.#moveRoot(actions.slice(0, ply), () => this.#forest.reset([state]));
    }
    for (let ply = this.#line.actions.length; ply < wanted.length; ply++) {
      await heed(signal);
      const fault = whyIllegal(wanted[ply], this.#line.positions[ply].actions, ply);
      if (fault) throw new InputError(fault);
      await this.#moveRoot(wanted.slice(0, ply + 1), () => this.#forest.advance([wanted[ply]]));
    }
    return this.#line.positions.at(-1)!;
  }

  async #moveRoot(actions: number[], move: () => Promise<void>): Promise<void> {
    this.#isRooted = false;
    await move();
    const [position] = await this.#forest.positions();
    this.#line = {
      actions,
      positions: [...this.#line.positions.slice(0, actions.length), position],
    };
    this.#isRooted = true;
  }
}

/** Gives a copy, since the caller may add to its list while a call waits. */
function checkActions(actions: readonly number[]): number[] {
  return listOf(whole(0))(actions, "actions") as number[];
}
