import type { Gpu } from "../gpu/gpu.ts";
import { among, CALLBACK, checkOptions, FLAG, type Rules, whole } from "../gpu/options.ts";
import {
  CALL_RULES,
  type CallOptions,
  checkCall,
  countSteps,
  reporter,
  untilAborted,
} from "../gpu/progress.ts";
import { overlapped } from "../runtime/overlapped.ts";
import type { Handle, StreamOptions } from "../runtime/stream.ts";
import type { OracleBatch, OracleEncoder, OracleResult, OracleShape } from "./batch.ts";
import { Collector } from "./batching/collector.ts";
import { Launcher } from "./batching/launcher.ts";
import { packBatch, type PackedBatch } from "./batching/pack.ts";
import { ResidentBatch, type ResidentShape } from "./batching/resident.ts";
import { Workspace } from "./batching/workspace.ts";
import {
  type Model,
  MODEL_RULES,
  type OracleModelOptions,
  positionCount,
  readModel,
} from "./formats/model.ts";
import { QUERIES_PER_TILE } from "./network/geometry.ts";
import { PRECISIONS } from "./network/textures.ts";
import { loadNetwork, type Network } from "./network/network.ts";
import { MAX_PASS_TOKENS } from "./network/scratch.ts";
import { selfTestOracle, type Variant, variantOf } from "./selftest.ts";

/** Options of {@linkcode Oracle.load}. Its `signal` and `onProgress` do not apply to batches. */
export interface OracleOptions
  extends OracleModelOptions, CallOptions, Pick<StreamOptions, "onReadback"> {
  /**
   * Finishes each batch before the next one starts. The results are the same, bit for bit.
   *
   * @default false
   */
  readonly synchronous?: boolean;
  /**
   * The most tokens that go through the network at once: 4 to 262,144. It sizes the scratch memory
   * and bounds a world's length. Larger batches take several passes.
   *
   * @default 4096 for a world; passes grow from that with the batches, as the device allows
   */
  readonly passTokens?: number;
  /**
   * How the layers' matrices are kept on the device. `"f16"` halves their memory and traffic, and
   * rounds each to 11 bits. Sums are f32 either way.
   *
   * @default "f32"
   */
  readonly weights?: "f32" | "f16";
}

const RULES: Rules<OracleOptions> = {
  ...MODEL_RULES,
  ...CALL_RULES,
  onReadback: CALLBACK,
  synchronous: FLAG,
  passTokens: whole(QUERIES_PER_TILE, MAX_PASS_TOKENS),
  weights: among(...PRECISIONS),
};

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
    options = checkOptions(options, RULES);
    const { synchronous = false, passTokens, weights = "f32" } = options;
    const stepEnded = countSteps(3, options);
    const model = readModel(file, options);
    const variant = variantOf(model, weights);
    await selfTestOracle(gpu, variant);
    await stepEnded();
    using owned = new DisposableStack();
    const network = owned.use(await loadNetwork(gpu, model, { passTokens, weights }));
    await stepEnded();
    const streamOptions = { depth: BATCHES_UNDER_WAY, synchronous, onReadback: options.onReadback };
    const launcher = owned.use(new Launcher(await Workspace.create(network), streamOptions));
    await stepEnded();
    const window = synchronous ? 1 : BATCHES_UNDER_WAY;
    return new Oracle(model, { network, launcher, variant }, { window, owned: owned.move() });
  }

  /**
   * Answers a batch. Queries that are made at about the same time share one device batch and one
   * readback, which changes no result. A bad query is rejected on its own.
   *
   * @param batch The worlds to score. Its arrays may be reused right away.
   * @param options The batch is one step. An abort rejects at once, and drops the answer.
   * @throws {InputError} when the batch's sizes disagree or pass a limit, or a value is out of
   *   range.
   */
  async query(batch: OracleBatch, options?: CallOptions): Promise<OracleResult> {
    const call = checkCall(options);
    const ended = countSteps(1, call);
    const result = await untilAborted(this.#collector.ask(this.#pack(batch)), call.signal);
    await ended();
    return result;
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
   * @param options `onProgress` is told how many batches have been answered. An abort rejects at
   *   once, even while the producer stalls.
   * @throws {InputError} when a batch's sizes disagree or pass a limit, or a value is out of range.
   */
  async *stream(
    batches: Iterable<OracleBatch> | AsyncIterable<OracleBatch>,
    options?: CallOptions<number>,
  ): AsyncGenerator<OracleResult, void, undefined> {
    const call = checkCall(options);
    const report = reporter(call);
    const results = overlapped(batches, (batch) => this.submit(batch), this.#window, call.signal);
    let answered = 0;
    for await (const result of results) {
      report(++answered);
      yield result;
    }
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
