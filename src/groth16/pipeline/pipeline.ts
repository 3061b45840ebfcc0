import { UsageError } from "../../gpu/errors.ts";
import { type CallOptions, checkCall, untilAborted } from "../../gpu/progress.ts";
import { Cache } from "../../runtime/cache.ts";
import type { JobOptions } from "../../runtime/scheduler/stages.ts";
import type { ProofResult } from "../formats/proof_json.ts";
import {
  type KeyFiles,
  type PipelineOptions,
  type ProofRequest,
  settlePipeline,
} from "./options.ts";
import { type ProofScheduler, scheduleProofs } from "./stages.ts";
import { type LoadedKey, PipelineWorkers } from "./workers.ts";

/** A key in a {@linkcode ProvingPipeline}. Disposing of it unloads it once its jobs have ended. */
export interface PipelineKey extends Disposable {
  /**
   * Queues one job, with a partition for each request, and gives their proofs in order. If one
   * fails, so does the job, and no other job.
   *
   * @param requests A witness or an input for each proof. The pipeline works on copies of them.
   * @param options The job's name, signal, progress and trace.
   * @throws {InputError} when a witness or an input is malformed or does not fit the key, the
   *   circuit rejects an input or passes `witnessLimits`, or an input's key has no `wasm`.
   * @throws {ProofError} when a proof fails its check, as it does if the witness does not satisfy
   *   the circuit.
   * @throws {WorkerDiedError} when Workers die more often than `retries` allows.
   * @throws {unknown} the signal's reason when it cancels a request, or whatever a lazy value's
   *   function throws.
   */
  prove(requests: readonly ProofRequest[], options?: JobOptions): Promise<ProofResult[]>;
  /** @internal Puts the key on a new device now, which its next job would otherwise do. */
  restore(): Promise<void>;
}

/**
 * Makes many Groth16 proofs at once, under any number of keys. It opens a device of its own in a
 * Worker, so the calling thread is never blocked, and survives the loss of either.
 *
 * @example
 * ```ts
 * import { ProvingPipeline } from "../../../mod.ts";
 *
 * const read = (name: string) => Deno.readFile(`tests/groth16/fixtures/bn254/${name}`);
 * using pipeline = new ProvingPipeline({ concurrency: 8 });
 * using key = await pipeline.load({
 *   zkey: await read("circuit.zkey"),
 *   wasm: await read("circuit.wasm"),
 * });
 * const jobs = [2, 3, 4].map((x) =>
 *   key.prove([{ input: { x, matrix: [[1, 2], [3, 4]], determinant: -2 } }])
 * );
 * for (const [{ publicSignals }] of await Promise.all(jobs)) console.log(publicSignals[0]);
 * ```
 */
export class ProvingPipeline implements Disposable {
  readonly #workers: PipelineWorkers;
  readonly #scheduler: ProofScheduler;
  readonly #keys = new Cache<symbol, LoadedKey>({
    release: ({ ref }) => this.#workers.unload(ref),
  });

  /**
   * Makes an idle pipeline. Its Workers start with the first key.
   *
   * @param options The scheduler's limits, and how each proof is made.
   * @throws {InputError} when an option is out of range.
   */
  constructor(options: PipelineOptions = {}) {
    const settled = settlePipeline(options);
    this.#workers = new PipelineWorkers(settled);
    this.#scheduler = scheduleProofs(this.#workers, settled);
  }

  /** How many jobs are in flight at once. */
  get concurrency(): number {
    return this.#scheduler.options.concurrency;
  }

  /** Back-pressure: resolves when a new job would be in flight at once. */
  ready(): Promise<void> {
    return this.#scheduler.ready();
  }

  /**
   * Puts a key on the device. When the keys together exceed `memoryBytes`, the one that was used
   * longest ago makes room, and is loaded again by its next job.
   *
   * @param files The contents of the `.zkey` and, for requests with an `input`, of the `.wasm`.
   * @param options An abort rejects at once, and the Workers drop the key when they have read it.
   * @throws {InputError} when a file is malformed.
   * @throws {NoAdapterError} when the pipeline's Worker finds no WebGPU adapter.
   * @throws {OutOfMemoryError} when even slices of the key do not fit `memoryBytes` or the device.
   * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
   */
  async load(files: KeyFiles, options?: CallOptions): Promise<PipelineKey> {
    const call = checkCall(options);
    const id = Symbol();
    const loading = this.#keys.get(id, () => this.#workers.load(files, this.#scheduler, call));
    await untilAborted(loading, call.signal).catch((error: unknown) => {
      this.#keys.delete(id);
      throw error;
    });
    const withKey = <T>(action: (key: LoadedKey) => Promise<T>): Promise<T> =>
      this.#keys.use(
        id,
        () => Promise.reject(new UsageError("the key has been disposed of")),
        action,
      );
    return {
      prove: (requests, options) =>
        withKey((key) =>
          this.#scheduler.submit(requests.map((request) => ({ key, request })), options)
        ),
      restore: () => withKey(({ ref }) => this.#workers.putOnDevice(ref, this.#scheduler)),
      [Symbol.dispose]: (): void => this.#keys.delete(id),
    };
  }

  /** Ends the Workers and closes the device. Unfinished jobs are rejected. A program may exit without it. */
  [Symbol.dispose](): void {
    this.#workers[Symbol.dispose]();
  }
}
