import { DeviceLostError, UsageError } from "../../gpu/errors.ts";
import { type CallOptions, countSteps } from "../../gpu/progress.ts";
import { type ByteSource, sourceOf } from "../../io/sources.ts";
import { type Caller, moving, WorkerDiedError } from "../../runtime/scheduler/channel.ts";
import type { Scheduler } from "../../runtime/scheduler/scheduler.ts";
import { WorkerPool } from "../../runtime/scheduler/worker_pool.ts";
import { type KeyHeader, readProvingKey } from "../formats/zkey.ts";
import { ProofError } from "../prove/proof_error.ts";
import { limitsFor } from "../witness/limits.ts";
import type { DeviceCalls, HostCalls, KeyRef } from "./calls.ts";
import type { KeyFiles, PipelineOptions } from "./options.ts";
import type { WorkerCalls } from "./worker.ts";

export interface LoadedKey {
  readonly ref: KeyRef;
  readonly header: KeyHeader;
}

interface HeldFiles extends KeyFiles {
  readonly zkey: ByteSource;
  readonly header: KeyHeader;
}

type DeviceLock = Pick<Scheduler<never, never, never, never>, "withDevice">;

/**
 * A pipeline's Workers and the keys that they serve. The device has a Worker to itself, because
 * waiting for it blocks a thread, and the scheduler's thread must go on feeding the other stages.
 */
export class PipelineWorkers implements Disposable {
  readonly synthesis: WorkerPool<WorkerCalls>;
  readonly tail: WorkerPool<WorkerCalls>;
  readonly #reaper: WorkerPool<WorkerCalls>;
  readonly #device: WorkerPool<DeviceCalls>;
  readonly #files = new Map<number, HeldFiles>();
  #nextId = 0;

  constructor(readonly options: Required<PipelineOptions>) {
    const host: HostCalls = {
      readKey: async ({ id, offset, length }) => {
        // The bytes are copied, since sending a view would send the whole buffer behind it.
        const bytes = new Uint8Array(await this.#filesOf(id).zkey.read(offset, length));
        return moving(bytes, [bytes.buffer]);
      },
      readDeviceOptions: () => ({ profile: options.profile, traced: !!options.deviceTrace }),
      addSpans({ spans, origin }): void {
        const lag = origin - performance.timeOrigin;
        for (const span of spans) {
          options.deviceTrace?.add({ ...span, start: span.start + lag, end: span.end + lag });
        }
      },
      readHeader: (id) => this.#filesOf(id).header,
      readCircuit: (id) => this.#filesOf(id).wasm!,
      readSymbols: (id) => {
        const { symbols } = this.#filesOf(id);
        return symbols instanceof Uint8Array ? new TextDecoder().decode(symbols) : symbols;
      },
    };
    const shared = { host, errors: [ProofError] };
    this.synthesis = new WorkerPool(options.workerUrl, shared);
    this.tail = new WorkerPool(options.workerUrl, shared);
    this.#reaper = new WorkerPool(options.workerUrl, { size: 1 });
    this.#device = new WorkerPool(options.workerUrl, {
      ...shared,
      size: 1,
      ownDevice: true,
      start: options.startDevice ?? undefined,
    });
  }

  /** Calls the device's Worker. Its death is reported as a lost device. */
  readonly device: Caller<DeviceCalls> = (name, argument) =>
    this.#device.call(name, argument).catch((cause: unknown) => {
      throw cause instanceof WorkerDiedError
        ? new DeviceLostError(cause.message, { cause })
        : cause;
    });

  /** Moves a buffer to the reaper's Worker, which wipes and frees it. */
  async release(buffer: ArrayBuffer): Promise<void> {
    await this.#reaper.call("release", moving({ buffer }, [buffer])).catch((error: unknown) => {
      // If the reaper died, the buffer was freed with it, and the proof is unaffected.
      if (!(error instanceof WorkerDiedError)) throw error;
    });
  }

  #filesOf(id: number): HeldFiles {
    const files = this.#files.get(id);
    if (files) return files;
    throw new UsageError("the key has been disposed of");
  }

  /** Readies a key in every stage at once, so that a bad one is refused before any job. */
  async load(
    { zkey, wasm, symbols }: KeyFiles,
    lock: DeviceLock,
    call: CallOptions = {},
  ): Promise<LoadedKey> {
    const source = sourceOf(zkey);
    const { header } = await readProvingKey(source);
    const { spmv: products, g2, memoryBytes, precompute, check } = this.options;
    const stageReady = countSteps(3, call);
    const id = this.#nextId++;
    const ref = {
      id,
      zkeyBytes: source.size,
      limits: wasm && limitsFor(header, this.options.witnessLimits),
      products,
      g2,
      memoryBytes,
      precompute: precompute === true,
      earns: precompute === "earned",
    };
    this.#files.set(id, { zkey: source, header, wasm, symbols });
    const outcomes = await Promise.allSettled([
      this.putOnDevice(ref, lock).then(stageReady),
      this.synthesis.call("prepareSynthesis", ref).then(stageReady),
      this.tail.call("prepareTail", { key: ref, check }).then(stageReady),
      this.options.reaper && this.release(new ArrayBuffer(0)),
    ]);
    // A Worker that died is replaced by the first job, which prepares the new one.
    const failure = outcomes.filter((outcome) => outcome.status === "rejected")
      .find(({ reason }) => !(reason instanceof WorkerDiedError));
    if (!failure) return { ref, header };
    this.unload(ref);
    throw failure.reason;
  }

  putOnDevice(ref: KeyRef, lock: DeviceLock): Promise<void> {
    return lock.withDevice({ bytes: 0 }, () => this.device("load", ref));
  }

  unload({ id }: KeyRef): void {
    this.#files.delete(id);
    this.synthesis.broadcast("forget", id);
    this.tail.broadcast("forget", id);
    // This fails only when the device, and so the key's memory, has gone already.
    this.device("evict", id).catch(() => {});
  }

  [Symbol.dispose](): void {
    for (const pool of [this.synthesis, this.#device, this.tail, this.#reaper]) {
      pool[Symbol.dispose]();
    }
    this.#files.clear();
  }
}
