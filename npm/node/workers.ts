/** What a `WorkerPool` uses of the web's Workers, over Node's threads. */
import { parentPort, type Transferable, Worker as Thread } from "node:worker_threads";
import { tellNewThreads } from "./may_start_node.ts";

type Failure = Pick<ErrorEvent, "message" | "preventDefault">;

export class Worker {
  onmessage?: (event: { data: unknown }) => void;
  onmessageerror?: () => void;
  onerror?: (event: Failure) => void;
  readonly #thread: Thread;

  constructor(url: string | URL) {
    const fail = (message: string): void => this.onerror?.({ message, preventDefault(): void {} });
    tellNewThreads();
    // The parent's options are for its own script: `--input-type`, for one, would be refused.
    this.#thread = new Thread(new URL(url), { execArgv: [] })
      .on("message", (data) => this.onmessage?.({ data }))
      .on("messageerror", () => this.onmessageerror?.())
      .on("error", (error) => fail(String(error)))
      .on("exit", () => fail("it closed itself"));
  }

  postMessage(message: unknown, transfer: Transferable[]): void {
    this.#thread.postMessage(message, transfer);
  }

  /** As under Deno; see thread.ts. */
  [Symbol()](held: boolean): void {
    if (held) this.#thread.ref();
    else this.#thread.unref();
  }

  terminate(): void {
    this.#thread.terminate();
  }
}

/** The inside of a Worker. An uncaught error needs no listener: it reaches the parent's `onerror`. */
export const self = {
  postMessage: (message: unknown, transfer: Transferable[]): void =>
    parentPort?.postMessage(message, transfer),
  addEventListener(type: string, listener: (event: { data: unknown }) => void): void {
    if (type === "message") parentPort?.on(type, (data) => listener({ data }));
  },
};
