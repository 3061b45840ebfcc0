import { UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Span } from "../../gpu/trace.ts";
import type { ProvingKey } from "../formats/zkey.ts";
import { FittedKey } from "../prove/fitted_key.ts";
import type { DeviceJob, DeviceSums } from "../prove/job.ts";
import { type MemoryPlan, planMemory, STAGED_JOBS } from "../prove/memory_plan.ts";
import { KeyCache, type KeyRef } from "./calls.ts";

/** The device memory that a key holds between jobs, and what a job adds while it runs. */
export interface Footprint {
  readonly keyBytes: number;
  readonly jobBytes: number;
}

/** The device and the keys on it. It opens and loads on demand, so a new Worker needs no set-up. */
export class DeviceStage {
  #gpu: Gpu | undefined;
  #opening: Promise<Gpu> | undefined;
  #closed = false;
  #spansTaken = 0;
  #keys = new KeyCache<FittedKey>();
  #plans = new KeyCache<{ key: ProvingKey; plan: MemoryPlan }>();

  constructor(
    private readonly openGpu: () => Promise<Gpu>,
    private readonly readKey: (key: KeyRef) => Promise<ProvingKey>,
  ) {}

  async footprint(key: KeyRef): Promise<Footprint> {
    const { plan: { residentBytes, jobBytes, sliced } } = await this.#planned(key);
    if (sliced) return { keyBytes: residentBytes, jobBytes };
    // A key that fits keeps its staging buffers, so its jobs allocate nothing.
    return { keyBytes: residentBytes + STAGED_JOBS * jobBytes, jobBytes: 0 };
  }

  load(key: KeyRef): Promise<FittedKey> {
    const makeRoom = async (): Promise<boolean> => {
      const others = this.#keys.ids().filter((id) => id !== key.id);
      for (const id of others) await this.evict(id);
      return others.length > 0;
    };
    return this.#keys.get(key.id, async () => {
      const planned = await this.#planned(key);
      return await FittedKey.load(await this.#open(), planned.key, { ...key, makeRoom });
    });
  }

  async compute(key: KeyRef, job: DeviceJob): Promise<DeviceSums> {
    return await (await this.load(key)).compute(job);
  }

  /** The spans since the last call, if the device is traced. */
  async takeSpans(): Promise<readonly Span[]> {
    await this.#gpu?.flushTrace();
    const spans = this.#gpu?.trace?.spans.slice(this.#spansTaken) ?? [];
    this.#spansTaken += spans.length;
    return spans;
  }

  async evict(id: number): Promise<void> {
    await this.#plans.take(id);
    (await this.#keys.take(id))?.[Symbol.dispose]();
  }

  async reopen(): Promise<void> {
    this.#gpu?.[Symbol.dispose]();
    this.#gpu = undefined;
    this.#spansTaken = 0;
    this.#keys = new KeyCache();
    this.#plans = new KeyCache();
    await this.#open();
  }

  /** For good: a call that is under way fails at its next step. */
  async close(): Promise<void> {
    this.#closed = true;
    await (await this.#opening)?.close();
  }

  #planned(ref: KeyRef): Promise<{ key: ProvingKey; plan: MemoryPlan }> {
    return this.#plans.get(ref.id, async () => {
      const key = await this.readKey(ref);
      return { key, plan: planMemory(await this.#open(), key, ref) };
    });
  }

  async #open(): Promise<Gpu> {
    if (this.#closed) throw new UsageError("the pipeline has been disposed of");
    return this.#gpu ??= await (this.#opening = this.openGpu());
  }
}
