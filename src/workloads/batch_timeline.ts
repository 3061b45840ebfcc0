import type { Trace } from "../gpu/trace.ts";
import type { Handle } from "../runtime/stream.ts";

/**
 * Traces batches on their way through a stream.
 *
 * A device span runs from a batch's submission until the host sees it finished. Under Deno, that is
 * when the next submission or the wait for it returns, as both block. It is exact when the device
 * is the slower side, and otherwise an upper bound.
 */
export class BatchTimeline {
  #count: number;
  #onDevice: { readonly batch: number; readonly start: number } | undefined;

  constructor(readonly trace: Trace | undefined, readonly mode: string, firstBatch = 0) {
    this.#count = firstBatch;
  }

  prepare<Job>(make: () => Job): Job {
    return this.#onHost("prepare", make);
  }

  submit<Result>(send: () => Handle<Result>): Handle<Result> {
    const handle = this.#onHost("submit", send);
    const batch = this.#count++;
    this.#seenFinished();
    this.#onDevice = { batch, start: performance.now() };
    return {
      wait: (): Promise<Result> => {
        const result = handle.wait();
        if (this.#onDevice?.batch === batch) this.#seenFinished();
        return result;
      },
    };
  }

  #onHost<T>(name: string, action: () => T): T {
    const start = performance.now();
    const value = action();
    this.#add("host", name, { batch: this.#count, start });
    return value;
  }

  #seenFinished(): void {
    if (this.#onDevice) this.#add("device", "run", this.#onDevice);
    this.#onDevice = undefined;
  }

  #add(track: string, name: string, { batch, start }: { batch: number; start: number }): void {
    this.trace?.add({
      track,
      name,
      start,
      end: performance.now(),
      args: { mode: this.mode, batch },
    });
  }
}
