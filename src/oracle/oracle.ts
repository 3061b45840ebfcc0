import { requireInteger } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { oneOf } from "../io/input_errors.ts";
import { overlapped } from "../runtime/overlapped.ts";
import type { Handle, StreamOptions } from "../runtime/stream.ts";
import type { OracleBatch, OracleEncoder, OracleResult, OracleShape } from "./batch.ts";
import { Collector } from "./batching/collector.ts";
import { Launcher } from "./batching/launcher.ts";
import { packBatch, type PackedBatch } from "./batching/pack.ts";
import { ResidentBatch, type ResidentShape } from "./batching/resident.ts";
import { Workspace } from "./batching/workspace.ts";
import { type Model, type OracleModelOptions, positionCount, readModel } from "./formats/model.ts";
import { QUERIES_PER_TILE } from "./network/geometry.ts";
import { PRECISIONS } from "./network/textures.ts";
import { loadNetwork, type Network } from "./network/network.ts";
import { MAX_PASS_TOKENS } from "./network/scratch.ts";
import { selfTestOracle, type Variant, variantOf } from "./selftest.ts";

/** Options of {@linkcode Oracle.load}. */
export interface OracleOptions extends OracleModelOptions, Pick<StreamOptions, "onReadback"> {
  /** Finishes each batch before the next one starts. The results are the same, bit for bit. */
  readonly synchronous?: boolean;
  /**
   * The most tokens that go through the network at once: 4 to 262,144. It sizes the scratch memory
   * and bounds a world's length. Larger batches take several passes. By default a world may have
   * 4,096 tokens, and passes grow from that size with the batches, as far as the device allows.
   */
  readonly passTokens?: number;
  /**
   * How the layers' matrices are kept on the device; by default `"f32"`. `"f16"` halves their memory
   * and traffic, and rounds each to 11 bits. Sums are f32 either way.
   */
  readonly weights?: "f32" | "f16";
}

/** The batches that may be under way. With fewer, a readback that is 10 ms late would show. */
export const BATCHES_UNDER_WAY = 4;

/**
 * A transformer that scores the actions in many sampled worlds, and averages them on the device.
 *
 * @example
 * ```ts
 * import { Gpu, Oracle } from "../../mod.ts";
 *
 * using gpu = await Gpu.open();
 * const file = await Deno.readFile("tests/oracle/fixtures/model.safetensors");
 * using oracle = await Oracle.load(gpu, file);
 * const features = oracle.shape.vocabularies.length;
 * const { mean } = await oracle.query({
 *   length: 5, // two worlds of five tokens
 *   tokens: new Int32Array(2 * 5 * features).fill(1, 7 * features),
 *   actions: [1, 4, 1, 4],
 *   weights: [3, 1],
 * });
 * console.log(mean); // the expected Q of the two actions
 * ```
 */
export class Oracle implements Disposable {
  /** The model's sizes. */
  readonly shape: OracleShape;
  /** How its encoder computes. */
  readonly encoder: OracleEncoder;
  /** What neither the file nor the options said, and was taken for granted. */
  readonly assumptions: readonly string[];
  /** The tensors in the file that the model does not use. */
  readonly ignoredTensors: readonly string[];
  readonly #packing: { longest: number; positioned: boolean };
  readonly #network: Network;
  readonly #variant: Variant;
  readonly #window: number;
  readonly #launcher: Launcher;
  readonly #collector: Collector;
  readonly #owned: Disposable;

  private constructor(
    model: Model,
    { network, launcher, variant }: { network: Network; launcher: Launcher; variant: Variant },
    { window, owned }: { window: number; owned: Disposable },
  ) {
    this.shape = model.shape;
    this.ignoredTensors = model.ignoredTensors;
    this.encoder = model.encoder;
    this.assumptions = model.assumptions;
    this.#packing = {
      longest: Math.min(network.longest, positionCount(model) || Infinity),
      positioned: model.positions !== undefined,
    };
    this.#network = network;
    this.#variant = variant;
    this.#window = window;
    this.#launcher = launcher;
    this.#collector = new Collector(launcher);
    this.#owned = owned;
  }

  /**
   * Loads a model and captures its graphs.
   *
   * @param gpu The device that holds the weights.
   * @param file The bytes of a safetensors file, with PyTorch's names for the tensors.
   * @param options What the file does not say about the model, and how batches are run.
   * @throws {InputError} when the file is malformed, its model is not one that the oracle computes,
   *   or an option is out of range.
   * @throws {OutOfMemoryError} when the device cannot hold the weights and the scratch memory.
   * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
   */
  static async load(gpu: Gpu, file: Uint8Array, options: OracleOptions = {}): Promise<Oracle> {
    const { synchronous = false, passTokens } = options;
    if (passTokens !== undefined) {
      requireInteger("passTokens", passTokens, [QUERIES_PER_TILE, MAX_PASS_TOKENS]);
    }
    const weights = oneOf("weights", options.weights ?? "f32", PRECISIONS);
    const model = readModel(file, options);
    const variant = variantOf(model, weights);
    await selfTestOracle(gpu, variant);
    using owned = new DisposableStack();
    const network = owned.use(await loadNetwork(gpu, model, { passTokens, weights }));
    const streamOptions = { depth: BATCHES_UNDER_WAY, synchronous, onReadback: options.onReadback };
    const launcher = owned.use(new Launcher(await Workspace.create(network), streamOptions));
    const window = synchronous ? 1 : BATCHES_UNDER_WAY;
    return new Oracle(model, { network, launcher, variant }, { window, owned: owned.move() });
  }

  /**
   * Answers a batch. Queries that are made at about the same time share one device batch and one
   * readback, which changes no result. A bad query is rejected on its own.
   *
   * @param batch The worlds to score. Its arrays may be reused right away.
   * @throws {InputError} when the batch's sizes disagree or pass a limit, or a value is out of
   *   range.
   */
  async query(batch: OracleBatch): Promise<OracleResult> {
    return await this.#collector.ask(this.#pack(batch));
  }

  /**
   * Starts a batch and returns at once, so that the next can be prepared while it runs.
   *
   * @param batch The worlds to score. Its arrays may be reused right away.
   * @throws {InputError} when the batch's sizes disagree or pass a limit, or a value is out of
   *   range. It is thrown here, not by the handle.
   */
  submit(batch: OracleBatch): Handle<OracleResult> {
    const handle = this.#launcher.launch([this.#pack(batch)]);
    return { wait: async (): Promise<OracleResult> => (await handle.wait())[0] };
  }

  /**
   * Yields the result of each batch in order, taking at most four batches ahead from the producer.
   * An error is thrown in its turn, after the results before it.
   *
   * @param batches The producer, which may reuse its arrays for each batch. An error that it throws
   *   is passed on.
   * @throws {InputError} when a batch's sizes disagree or pass a limit, or a value is out of range.
   */
  stream(
    batches: Iterable<OracleBatch> | AsyncIterable<OracleBatch>,
  ): AsyncGenerator<OracleResult, void, undefined> {
    return overlapped(batches, (batch) => this.submit(batch), this.#window);
  }

  /** @internal Room for worlds that a kernel writes, and whose scores another reads. */
  async resident(shape: ResidentShape): Promise<ResidentBatch> {
    const requireOpen = (): void => this.#launcher.requireOpen();
    requireOpen();
    await selfTestOracle(this.#network.gpu, this.#variant, { resident: true });
    return await ResidentBatch.create(this.#network, { ...shape, ...this.#packing, requireOpen });
  }

  /** Releases the device memory. Batches that have not finished are rejected. */
  [Symbol.dispose](): void {
    this.#owned[Symbol.dispose]();
  }

  #pack(batch: OracleBatch): PackedBatch {
    this.#launcher.requireOpen();
    return packBatch(batch, this.shape.vocabularies, this.#packing);
  }
}
