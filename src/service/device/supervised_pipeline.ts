import type { PipelineOptions } from "../../groth16/pipeline/options.ts";
import { ProvingPipeline } from "../../groth16/pipeline/pipeline.ts";
import type { ThreadOptions } from "../../runtime/scheduler/thread.ts";
import type { Log } from "../jobs/faults.ts";
import { DeviceProcess } from "./device_process.ts";

/** A compiled program's own executable cannot run another module. */
function mayStartDeno(): boolean {
  if (Deno.build.standalone) return false;
  const { state } = Deno.permissions.querySync({ name: "run", command: Deno.execPath() });
  return state === "granted";
}

/** A pipeline whose device is in a child process. One that dies is replaced by the next job. */
export class SupervisedPipeline implements AsyncDisposable {
  readonly pipeline: ProvingPipeline;
  /** How many of the device's processes have died. */
  deaths = 0;
  #process: DeviceProcess | undefined;

  constructor(options: PipelineOptions, private readonly log: Log) {
    const startDevice = mayStartDeno() ? this.#start.bind(this) : null;
    this.pipeline = new ProvingPipeline({ ...options, startDevice });
    if (startDevice) return;
    log("The device stays in this process, which a GPU reset would end. Give Deno --allow-run.");
  }

  get deviceResidentBytes(): number {
    return this.#process?.residentBytes ?? 0;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.pipeline[Symbol.dispose]();
    await this.#process?.exited;
  }

  #start(options: ThreadOptions): DeviceProcess {
    this.#process = new DeviceProcess(options);
    this.#process.exited.then((cause) => {
      if (cause === undefined) return;
      this.deaths++;
      this.log(`Going on with a new device, since ${cause}`);
    });
    return this.#process;
  }
}
