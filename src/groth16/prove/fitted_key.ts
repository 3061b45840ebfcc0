import { fallsBack, onSoundField } from "../../curves/fallback.ts";
import { OutOfMemoryError, UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { untilAborted } from "../../gpu/progress.ts";
import type { ProvingKey } from "../formats/zkey.ts";
import { DeviceKey } from "./device_key.ts";
import type { DeviceJob, DeviceSums } from "./job.ts";
import {
  heldBytes,
  type MemoryOptions,
  type MemoryPlan,
  nearestPlan,
  planMemory,
} from "./memory_plan.ts";

export interface FitOptions extends MemoryOptions {
  /** Frees device memory that others hold, and tells whether there was any. */
  makeRoom?(): Promise<boolean>;
  /** Stops the first upload, and no later one. */
  readonly signal?: AbortSignal;
}

/** A job's signal and callbacks. Each callback gets the memory plan that the job runs under. */
interface JobHooks {
  readonly signal?: AbortSignal;
  onStart?(plan: MemoryPlan): void;
  /** As for {@linkcode DeviceKey.submit}. */
  meanwhile?(plan: MemoryPlan): void;
}

/**
 * A `DeviceKey` that adapts to the device's memory, which WebGPU does not report. When an upload or
 * a job runs out of memory and the device survives, the key is loaded again: after other keys have
 * been evicted, or else with half the memory. It is also loaded again, with the 32-bit field
 * kernels, if the 64-bit ones fail.
 */
export class FittedKey implements Disposable {
  #plan: MemoryPlan;
  #loading: Promise<DeviceKey> | undefined;
  #loaded: DeviceKey | undefined;
  #disposed = false;

  private constructor(
    readonly gpu: Gpu,
    readonly key: ProvingKey,
    private readonly options: FitOptions,
  ) {
    this.#plan = planMemory(gpu, key, options);
  }

  static async load(gpu: Gpu, key: ProvingKey, options: FitOptions): Promise<FittedKey> {
    const fitted = new FittedKey(gpu, key, options);
    await (fitted.#loading = fitted.#upload({ signal: options.signal }));
    return fitted;
  }

  get plan(): MemoryPlan {
    return this.#plan;
  }

  async compute(
    job: DeviceJob,
    { signal, onStart, meanwhile }: JobHooks = {},
  ): Promise<DeviceSums> {
    for (;;) {
      const device = await untilAborted(this.#device(), signal);
      try {
        onStart?.(device.plan);
        return await device.submit(job, () => meanwhile?.(device.plan), signal).wait();
      } catch (error) {
        signal?.throwIfAborted();
        // Another job unloaded the key while this one ran, so this one tries again on the new copy.
        if (device !== this.#loaded) continue;
        const shortage = error instanceof OutOfMemoryError ? error : undefined;
        if (!shortage && !fallsBack(device.gpu, error)) throw error;
        this.#unload();
        this.#loading = this.#upload({ shortage });
      }
    }
  }

  [Symbol.dispose](): void {
    this.#disposed = true;
    this.#unload();
  }

  #unload(): void {
    this.#loaded?.[Symbol.dispose]();
    this.#loading = this.#loaded = undefined;
  }

  async #device(): Promise<DeviceKey> {
    this.#requireOpen();
    const loading = this.#loading ??= this.#upload();
    try {
      return await loading;
    } catch (error) {
      if (this.#loading === loading) this.#loading = undefined;
      throw error;
    }
  }

  async #upload(
    { shortage, signal }: { shortage?: OutOfMemoryError; signal?: AbortSignal } = {},
  ): Promise<DeviceKey> {
    const { gpu, key, options: { keep, makeRoom } } = this;
    if (shortage && !await makeRoom?.()) this.#plan = this.#halved(shortage);
    try {
      this.#loaded = await onSoundField(
        gpu,
        (gpu) => DeviceKey.load(gpu, { key, plan: this.#plan, keep, signal }),
      );
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof OutOfMemoryError) return await this.#upload({ shortage: error, signal });
      throw error;
    }
    if (this.#disposed) this.#unload();
    this.#requireOpen();
    return this.#loaded;
  }

  #halved(shortage: OutOfMemoryError): MemoryPlan {
    const memoryBytes = Math.floor((this.#plan.residentBytes + this.#plan.jobBytes) / 2);
    const plan = nearestPlan(this.gpu, this.key, { ...this.options, memoryBytes });
    if (heldBytes(plan) < heldBytes(this.#plan)) return plan;
    throw shortage;
  }

  #requireOpen(): void {
    if (this.#disposed) throw new UsageError("the key has been disposed of");
  }
}
