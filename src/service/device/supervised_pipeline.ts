import type { PipelineOptions } from "../../groth16/pipeline/options.ts";
import { ProvingPipeline } from "../../groth16/pipeline/pipeline.ts";
import { Channel, type Message, WorkerDiedError } from "../../runtime/scheduler/channel.ts";
import type { ThreadOptions } from "../../runtime/scheduler/thread.ts";
import type { PoolMember } from "../../runtime/scheduler/worker_pool.ts";
import type { Log } from "../jobs/faults.ts";
import type { DeviceFrame } from "./device_main.ts";
import { DeviceProcess } from "./device_process.ts";
import { mayStartDeno, spawnDeno } from "./spawn_deno.ts";

interface Supervision {
  readonly log: Log;
  readonly timeoutSeconds?: number;
  /** Called before the calls that were on the device fail. */
  readonly onDeath?: () => void;
}

/** A pipeline whose device is in a child process. One that dies is replaced by the next call. */
export class SupervisedPipeline implements AsyncDisposable {
  readonly pipeline: ProvingPipeline;
  /** How many of the device's processes have died, or been killed for not answering. */
  deaths = 0;
  deviceResidentBytes = 0;
  #process: DeviceProcess<Message, DeviceFrame> | undefined;

  constructor(options: PipelineOptions, private readonly supervision: Supervision) {
    const startDevice = mayStartDeno() ? this.#start.bind(this) : null;
    this.pipeline = new ProvingPipeline({ ...options, startDevice });
    if (startDevice) return;
    supervision.log(
      "The device stays in this process, which a GPU reset would end. Give Deno --allow-run.",
    );
  }

  get deviceSilent(): boolean {
    return this.#process?.silent ?? false;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.pipeline[Symbol.dispose]();
    await this.#process?.close();
  }

  #start({ host = {}, errors }: ThreadOptions): PoolMember {
    const { log, timeoutSeconds, onDeath } = this.supervision;
    const channel = new Channel({ postMessage: (message) => child.send(message) }, host, errors);
    const child = this.#process = new DeviceProcess<Message, DeviceFrame>(spawnDeno(), {
      timeoutSeconds,
      onMessage: ({ message, residentBytes }) => {
        this.deviceResidentBytes = residentBytes;
        channel.receive(message);
      },
      onDeath: (cause) => {
        this.deaths++;
        this.deviceResidentBytes = 0;
        log(`Going on with a new device, since ${cause}`);
        onDeath?.();
        channel.close(new WorkerDiedError(cause));
      },
    });
    return {
      get ended(): boolean {
        return child.ended;
      },
      call: (name, argument) => channel.call(name, argument),
      end(reason): void {
        channel.close(reason);
        child.close();
      },
    };
  }
}
