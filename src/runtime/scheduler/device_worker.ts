/**
 * Deno exits without waiting for its Workers, and the exit unloads the driver under one that is
 * using it or closing it. So at exit such Workers are parked: they finish what the device has, and
 * then sleep for good. Browsers and Node end their Workers in order.
 */
import type { Message } from "./channel.ts";

/** How long a Worker that is no longer needed stays, so that a prompt exit can park it. */
const LINGER_MS = 2000;
/** Nothing tells when an ended Worker has closed its driver. This is many times what it takes. */
const CLOSING_MS = 1000;
/** A device that hangs must not keep the process from ending. */
const MAX_PARKING_MS = 10_000;

const running = new Set<Worker>();
let closedBy = 0;

function sharedWord(): Int32Array<SharedArrayBuffer> {
  return new Int32Array(new SharedArrayBuffer(4));
}

function parkAll(): void {
  for (const worker of running) {
    const parked = sharedWord();
    worker.postMessage({ kind: "close", parked } satisfies Message);
    Atomics.wait(parked, 0, 0, MAX_PARKING_MS);
  }
  running.clear();
  Atomics.wait(sharedWord(), 0, 0, Math.max(0, closedBy - performance.now()));
}

/** The Worker's side. Deno cannot end a thread that waits, so its driver is never closed. */
export function park(parked: Int32Array<SharedArrayBuffer>): void {
  Atomics.store(parked, 0, 1);
  Atomics.notify(parked, 0);
  Atomics.wait(sharedWord(), 0, 0);
}

/** The owner's side. */
export class DeviceWorker {
  private constructor(private readonly worker: Worker) {}

  /** Gives nothing where no guard is needed. */
  static guard(worker: Worker): DeviceWorker | undefined {
    if (!navigator.userAgent?.startsWith("Deno/")) return undefined;
    running.add(worker);
    addEventListener("unload", parkAll);
    return new DeviceWorker(worker);
  }

  /** Frees the device now, and the Worker a little later. */
  retire(): void {
    this.worker.postMessage({ kind: "close" } satisfies Message);
    Object(setTimeout(() => this.terminate(), LINGER_MS)).unref?.();
  }

  terminate(): void {
    running.delete(this.worker);
    closedBy = performance.now() + CLOSING_MS;
    this.worker.terminate();
  }
}
