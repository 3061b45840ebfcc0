import { OutOfMemoryError } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";
import type { DeviceJob } from "./device_job.ts";
import { DeviceKey } from "./device_key.ts";
import { Finisher } from "./finisher.ts";
import { planMemory } from "./memory_plan.ts";
import type { ProofResult } from "./proof_json.ts";
import type { ProverOptions } from "./prover_options.ts";
import { publicValues, type Witness } from "./wtns.ts";
import type { ProvingKey } from "./zkey.ts";

/** With no budget given, a device that turns out to be too small gets half as much, and so on. */
async function loadToFit(
  gpu: Gpu,
  key: ProvingKey,
  { budget, onlyJob }: { budget?: number; onlyJob?: DeviceJob },
): Promise<DeviceKey> {
  for (let memoryBytes = budget;;) {
    const { residentBytes, jobBytes } = planMemory(gpu, key, { memoryBytes });
    try {
      return await DeviceKey.load(gpu, key, { memoryBytes, onlyJob });
    } catch (error) {
      if (budget !== undefined || !(error instanceof OutOfMemoryError)) throw error;
      memoryBytes = Math.floor((residentBytes + jobBytes) / 2);
      try {
        planMemory(gpu, key, { memoryBytes });
      } catch {
        throw error;
      }
    }
  }
}

/** The device stage and the host stage, one after the other, over a key and witnesses already read. */
export class KeyProver implements Disposable {
  private constructor(
    private readonly device: DeviceKey,
    private readonly finisher: Finisher,
    private readonly options: ProverOptions,
  ) {}

  static async load(
    gpu: Gpu,
    { key, onlyJob }: { key: ProvingKey; onlyJob?: DeviceJob },
    options: ProverOptions,
  ): Promise<KeyProver> {
    options.onStage?.(onlyJob ? "loading the key and proving" : "loading the key");
    const finisher = new Finisher(key.header);
    const device = await loadToFit(gpu, key, { budget: options.memoryBytes, onlyJob });
    return new KeyProver(device, finisher, options);
  }

  static async proveOnce(
    gpu: Gpu,
    { key, witness }: { key: ProvingKey; witness: Witness },
    options: ProverOptions,
  ): Promise<ProofResult> {
    const onlyJob = { witness };
    using prover = await KeyProver.load(gpu, { key, onlyJob }, options);
    return await prover.prove(onlyJob);
  }

  async prove(job: DeviceJob): Promise<ProofResult> {
    const { check = true, onStage } = this.options;
    onStage?.(this.device.plan.sliced ? "proving in slices" : "proving");
    // Before the submission, which may block while the device is still busy with earlier work.
    if (check) this.finisher.prepareCheck();
    const handle = this.device.submit(job);
    const signals = publicValues(this.device.header, job.witness);
    const sums = await handle.wait();
    if (check) onStage?.("checking the proof");
    return this.finisher.finish({ sums, publicValues: signals }, { check });
  }

  [Symbol.dispose](): void {
    this.device[Symbol.dispose]();
  }
}
