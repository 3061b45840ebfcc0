import type { Gpu } from "../gpu/gpu.ts";
import type { Handle } from "../runtime/stream.ts";
import type { DeviceJob, DeviceSums, Submit } from "./device_job.ts";
import { type DeviceKeyOptions, type MemoryPlan, planMemory } from "./memory_plan.ts";
import { isLongLived } from "./point_sets.ts";
import { loadResident } from "./resident_key.ts";
import { selfTestProver } from "./self_test.ts";
import { loadSliced } from "./sliced_key.ts";
import { requireWitnessFits } from "./wtns.ts";
import type { KeyHeader, ProvingKey } from "./zkey.ts";

/** The device stage of proving: sparse products, transforms and multi-scalar multiplications. */
export class DeviceKey implements Disposable {
  readonly #submit: Submit;
  readonly #owned: DisposableStack;

  private constructor(
    readonly header: KeyHeader,
    readonly plan: MemoryPlan,
    { submit, owned }: { submit: Submit; owned: DisposableStack },
  ) {
    this.#submit = submit;
    this.#owned = owned;
  }

  /** What `load` would take. It allocates nothing. */
  static plan(gpu: Gpu, key: ProvingKey, options?: DeviceKeyOptions): MemoryPlan {
    return planMemory(gpu, key, options);
  }

  /**
   * A sliced key goes on reading its file, which must stay open. A key that is loaded for `onlyJob`
   * may start on it early; pass the same object to `submit` for the result.
   */
  static async load(
    gpu: Gpu,
    key: ProvingKey,
    { onlyJob, ...options }: DeviceKeyOptions & { onlyJob?: DeviceJob } = {},
  ): Promise<DeviceKey> {
    if (onlyJob) requireWitnessFits(key.header, onlyJob.witness);
    const plan = planMemory(gpu, key, options);
    const longLived = isLongLived(key.header, onlyJob || plan.sliced ? "once" : "often");
    const test = (): Promise<void> => selfTestProver(gpu, { header: key.header, plan }, longLived);
    // A job that starts as the key arrives is not held up: the test shares its wait for the device.
    if (!onlyJob || plan.sliced) await test();
    using owner = new DisposableStack();
    const load = plan.sliced ? loadSliced : loadResident;
    const start = await load(gpu, { key, plan, onlyJob }, owner);
    const passed = test();
    passed.catch(() => {});
    const submit: Submit = (job) => {
      const handle = start(job);
      return { wait: () => handle.wait().finally(() => passed) };
    };
    return new DeviceKey(key.header, plan, { submit, owned: owner.move() });
  }

  /** Returns at once, and the job's data may then be reused. Jobs run in order. */
  submit(job: DeviceJob): Handle<DeviceSums> {
    requireWitnessFits(this.header, job.witness);
    return this.#submit(job);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
