import {
  Channel,
  type ErrorClass,
  type Handlers,
  type Message,
  WorkerDiedError,
} from "./channel.ts";
import { DeviceWorker } from "./device_worker.ts";
import { watchForExit } from "./serve.ts";

/** How a {@linkcode WorkerPool} starts its Workers. */
export interface ThreadOptions {
  /** Functions that the Workers may call on this side. */
  readonly host?: Handlers;
  /** Error classes that keep their type on the way out of a Worker, beside Kiln's own. */
  readonly errors?: readonly ErrorClass[];
  /**
   * Whether the Workers open a device. The process then waits for them to let go of it before it
   * exits, which would otherwise crash some drivers. See `closeDevice` of {@linkcode serveCalls}.
   *
   * @default false
   */
  readonly ownDevice?: boolean;
}

/** Decides whether a Worker keeps the process alive. The web has no call for that, nor any need. */
function setHeld(worker: Worker, held: boolean): void {
  // Deno keys the method by its only symbol with no name. The npm package gives Node the same.
  const key = Object.getOwnPropertySymbols(Worker.prototype).find((each) => !each.description);
  if (key) Reflect.get(worker, key).call(worker, held);
}

/** One Worker. It keeps the process alive only while it has a call to answer. */
export class Thread {
  readonly #worker: Worker;
  readonly #channel: Channel;
  readonly #device: DeviceWorker | undefined;
  #calls = 0;
  #lock: string | undefined;
  #watch: AbortController | undefined;
  ended = false;

  constructor(url: string | URL, { host = {}, errors, ownDevice }: ThreadOptions) {
    const worker = this.#worker = new Worker(url, { type: "module" });
    this.#channel = new Channel(worker, host, errors);
    this.#device = ownDevice ? DeviceWorker.guard(worker) : undefined;
    worker.onmessage = ({ data }: MessageEvent<Message>): void => {
      if (data.kind === "alive") {
        this.#lock = data.lock;
        this.#watchWhileBusy();
      } else if (data.kind === "dying") this.#died(data.text);
      else this.#channel.receive(data);
    };
    worker.onmessageerror = (): void => this.#died("it sent a message that could not be read");
    worker.onerror = (event: ErrorEvent): void => {
      event.preventDefault();
      this.#died(event.message ?? `${url} did not load`);
    };
    setHeld(worker, false);
  }

  async call(name: string, argument: unknown): Promise<unknown> {
    if (this.#calls++ === 0) setHeld(this.#worker, true);
    this.#watchWhileBusy();
    try {
      return await this.#channel.call(name, argument);
    } finally {
      if (--this.#calls === 0) setHeld(this.#worker, false);
      this.#watchWhileBusy();
    }
  }

  /** Rejects the calls that have not been answered. */
  end(reason: Error): void {
    if (this.ended) return;
    this.ended = true;
    this.#channel.close(reason);
    if (!this.#device) this.#worker.terminate();
    else if (reason instanceof WorkerDiedError) this.#device.terminate();
    else this.#device.retire();
  }

  #died(cause: string): void {
    this.end(new WorkerDiedError(`a Worker died: ${cause}`));
  }

  /** The wait for a lock would keep the process alive too. */
  #watchWhileBusy(): void {
    if (this.#calls === 0) {
      this.#watch?.abort();
      this.#watch = undefined;
    } else if (this.#lock && !this.#watch) {
      const { signal } = this.#watch = new AbortController();
      watchForExit(this.#lock, { signal }, () => this.#died("it closed itself"));
    }
  }
}
