import { Gpu } from "../../gpu/gpu.ts";
import { Trace } from "../../gpu/trace.ts";
import type { Caller } from "../../runtime/scheduler/channel.ts";
import type { KeyHeader } from "../formats/zkey.ts";
import type { DeviceJob, DeviceSums } from "../prove/job.ts";
import { KeyCache, type WantedKey } from "../prove/key_cache.ts";
import { worthOf } from "../prove/precomputation.ts";
import { type HostCalls, type KeyRef, readKey } from "./calls.ts";

/**
 * The pipeline's device stage. It opens the device and loads keys on demand, so a Worker or process
 * that replaces a dead one needs no set-up.
 */
export class DeviceStage {
  #keys: KeyCache | undefined;
  #spansSent = 0;
  #closed = false;

  constructor(private readonly host: Caller<HostCalls>) {}

  async load(key: KeyRef): Promise<void> {
    await this.#cache(key).use(this.#wanted(key), () => {});
  }

  async compute(key: KeyRef, job: DeviceJob): Promise<DeviceSums> {
    const worth = key.earns
      ? (header: KeyHeader): number => worthOf(header, job.witness)
      : undefined;
    return await this.#cache(key).use({ ...this.#wanted(key), worth }, async (loaded) => {
      const sums = await loaded.compute(job);
      await this.#sendSpans(loaded.gpu);
      return sums;
    });
  }

  async evict(id: number): Promise<void> {
    await this.#keys?.evict(id);
  }

  /** Closes the device permanently. A call that is under way fails at its next step. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#keys?.close();
  }

  #cache({ memoryBytes }: KeyRef): KeyCache {
    this.#keys ??= new KeyCache(() => this.#openGpu(), memoryBytes);
    if (this.#closed) this.#keys.close().catch(() => {});
    return this.#keys;
  }

  #wanted(key: KeyRef): WantedKey {
    return { ...key, read: () => readKey(this.host, key) };
  }

  async #openGpu(): Promise<Gpu> {
    const { profile, traced } = await this.host("readDeviceOptions", undefined);
    this.#spansSent = 0;
    return await Gpu.open({ profile, trace: traced ? new Trace() : undefined });
  }

  async #sendSpans(gpu: Gpu): Promise<void> {
    if (!gpu.trace) return;
    await gpu.flushTrace();
    const spans = gpu.trace.spans.slice(this.#spansSent);
    this.#spansSent += spans.length;
    await this.host("addSpans", { spans, origin: performance.timeOrigin });
  }
}
