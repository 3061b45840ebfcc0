import { UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { checkOptions, whole } from "../../gpu/options.ts";
import type { Region } from "../../runtime/region.ts";
import type { LeafNetwork, ResidentLeaves } from "../../search/batch/leaf_network.ts";
import type { Game } from "../../search/game/game.ts";
import { type Encoding, encodingOf, requireSameGame } from "./encoding.ts";
import { Layers } from "./layers.ts";
import { captureLeaves } from "./leaves.ts";
import { readModel, writeModel } from "./model_file.ts";
import { selfTestNetwork } from "./selftest.ts";
import { type NetworkShape, randomWeights, SHAPE_RULES, shapeOf, type Weights } from "./weights.ts";

/** Options of {@linkcode Network.create}. */
export interface NetworkOptions extends NetworkShape {
  /**
   * Seeds the weights.
   * @default 1
   */
  readonly seed?: number;
}

/**
 * A small residual perceptron over a game's observation, with a logit for each action and a value for
 * each player. As a {@linkcode Forest}'s `evaluator` it scores the leaves with no readback.
 *
 * @example
 * ```ts
 * import { CONNECT_FOUR, Forest, Gpu, Network } from "../../../mod.ts";
 *
 * using gpu = await Gpu.open();
 * using evaluator = await Network.create(gpu, CONNECT_FOUR);
 * using forest = await Forest.create(gpu, CONNECT_FOUR, { evaluator, roots: 1 });
 * await forest.reset([new Uint32Array(4)]);
 * console.log((await forest.search())[0].action);
 * ```
 */
export class Network implements LeafNetwork, Disposable {
  readonly #layers: Layers;
  readonly #encoding: Encoding;
  readonly #weights: Weights;

  private constructor(layers: Layers, encoding: Encoding, weights: Weights) {
    this.#encoding = encoding;
    this.#layers = layers;
    this.#weights = weights;
  }

  /**
   * Makes a network with random weights.
   *
   * @param gpu The device that it runs on.
   * @param game A game with an `observation`.
   * @param options Its size and seed.
   * @throws {GameError} when the game breaks the rules of the interface, or has too many inputs.
   * @throws {InputError} when an option is out of range.
   * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
   */
  static async create(gpu: Gpu, game: Game, options?: NetworkOptions): Promise<Network> {
    const { seed = 1, ...shape } = checkOptions(options, {
      ...SHAPE_RULES,
      seed: whole(0, 2 ** 32 - 1),
    });
    const encoding = await encodingOf(gpu, game);
    return await Network.of(gpu, encoding, randomWeights(encoding, shape, seed));
  }

  /**
   * Loads a model that {@linkcode learn} made.
   *
   * @param gpu The device that it runs on.
   * @param game The game that it was made for. It may have new names or playouts, but must play the same.
   * @param model The bytes of its safetensors file.
   * @throws {GameError} when the game breaks the rules of the interface.
   * @throws {InputError} when the file is damaged, of another kind, or for another game.
   * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
   */
  static async load(gpu: Gpu, game: Game, model: Uint8Array): Promise<Network> {
    const encoding = await encodingOf(gpu, game);
    return await Network.of(gpu, encoding, readModel(model, encoding));
  }

  /** @internal */
  static async of(gpu: Gpu, encoding: Encoding, weights: Weights): Promise<Network> {
    await selfTestNetwork(gpu);
    return new Network(await Layers.upload(gpu, encoding, weights), encoding, weights);
  }

  /** Its width and depth. */
  get shape(): Required<NetworkShape> {
    return shapeOf(this.#weights);
  }

  /** The bytes of its safetensors file. */
  save(): Uint8Array<ArrayBuffer> {
    return writeModel(this.#encoding, this.#weights);
  }

  /** @internal */
  async atLeaves(request: { game: Game; most: number; count: Region }): Promise<ResidentLeaves> {
    const [{ gpu }, { rules, facts }] = [this.#layers, this.#encoding];
    this.#layers.requireOpen();
    if (request.count.source.gpu !== gpu) throw new UsageError("the network is on another device");
    if (request.game !== rules.game) {
      requireSameGame(facts, (await encodingOf(gpu, request.game)).facts);
    }
    return await captureLeaves(this.#layers, request);
  }

  /** Releases the device memory. A forest that uses it can then search no more. */
  [Symbol.dispose](): void {
    this.#layers[Symbol.dispose]();
  }
}
