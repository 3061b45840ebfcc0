import type { Gpu } from "../../gpu/gpu.ts";
import type { DeviceJob, DeviceSums } from "../device_job.ts";
import { DeviceKey } from "../device_key.ts";
import { STAGED_JOBS } from "../memory_plan.ts";
import type { ProvingKey } from "../zkey.ts";
import type { KeyRef } from "./calls.ts";
import { KeyCache } from "./key_cache.ts";

/** The device memory that a key holds between jobs, and what a job adds while it runs. */
export interface Footprint {
  readonly keyBytes: number;
  readonly jobBytes: number;
}

/** The device and the keys on it. It opens and loads on demand, so a new Worker needs no set-up. */
export class DeviceStage {
  #gpu: Gpu | undefined;
  #keys = new KeyCache<DeviceKey>();

  constructor(
    private readonly openGpu: () => Promise<Gpu>,
    private readonly readKey: (key: KeyRef) => Promise<ProvingKey>,
  ) {}

  async footprint(key: KeyRef): Promise<Footprint> {
    const plan = DeviceKey.plan(await this.#open(), await this.readKey(key), key);
    const { residentBytes, jobBytes, sliced } = plan;
    if (sliced) return { keyBytes: residentBytes, jobBytes };
    // A key that fits keeps its staging buffers, so its jobs allocate nothing.
    return { keyBytes: residentBytes + STAGED_JOBS * jobBytes, jobBytes: 0 };
  }

  load(key: KeyRef): Promise<DeviceKey> {
    return this.#keys.get(
      key.id,
      async () => await DeviceKey.load(await this.#open(), await this.readKey(key), key),
    );
  }

  async compute(key: KeyRef, job: DeviceJob): Promise<DeviceSums> {
    return await (await this.load(key)).submit(job).wait();
  }

  async evict(id: number): Promise<void> {
    (await this.#keys.take(id))?.[Symbol.dispose]();
  }

  async reopen(): Promise<void> {
    this.#gpu?.[Symbol.dispose]();
    this.#gpu = undefined;
    this.#keys = new KeyCache();
    await this.#open();
  }

  async #open(): Promise<Gpu> {
    return this.#gpu ??= await this.openGpu();
  }
}
