/** Times each dispatch: by timestamp queries where the device has them, or else in a submission of its own. */
import { createStaging, type Device, readStaging } from "./buffer.ts";
import { areStamped, stamp } from "./stamp.ts";
import type { Trace } from "./trace.ts";
import { workDone } from "./wait.ts";

export const KERNEL_TRACK = "kernels";
/** WebGPU's largest query set. The first query of each is kept for reading the device's clock. */
const QUERIES = 4096;
/** A search makes thousands of dispatches a second, so a trace holds only the first of them. */
const MAX_DISPATCHES = 50_000;

type Dispatch = (pass: GPUComputePassEncoder) => void;

interface Page {
  readonly queries: GPUQuerySet;
  readonly labels: string[];
}

/** The same moment on the device's clock and on the host's. */
interface Reading {
  readonly tick: bigint;
  readonly ms: number;
}

function runPass(
  encoder: GPUCommandEncoder,
  dispatch: Dispatch,
  timestampWrites?: GPUComputePassTimestampWrites,
): void {
  const pass = encoder.beginComputePass({ timestampWrites });
  dispatch(pass);
  pass.end();
}

export class KernelClock {
  readonly #pages: Page[] = [];
  #origin: Reading | undefined;
  #lastEnd = 0;
  #dispatches = 0;

  constructor(private readonly gpu: Device, private readonly trace: Trace) {}

  get running(): boolean {
    return this.#dispatches < MAX_DISPATCHES;
  }

  /** Encodes a dispatch, and returns the encoder to go on with. */
  time(encoder: GPUCommandEncoder, label: string, dispatch: Dispatch): GPUCommandEncoder {
    this.#dispatches++;
    if (!this.#origin) return this.#timeAlone(encoder, label, dispatch);
    const last = this.#pages.at(-1);
    const { queries: querySet, labels } = last && 2 * last.labels.length + 3 <= QUERIES
      ? last
      : this.#addPage();
    const end = 2 * labels.push(label);
    runPass(encoder, dispatch, {
      querySet,
      beginningOfPassWriteIndex: end - 1,
      endOfPassWriteIndex: end,
    });
    return encoder;
  }

  /** Waits for the device, and adds the dispatches so far to the trace. The first call sets the clock. */
  async flush(): Promise<void> {
    const { device } = this.gpu;
    if (!device.features.has("timestamp-query")) return await workDone(device);
    if (this.#origin) await workDone(device);
    else this.#addPage();
    for (const page of this.#pages.splice(0)) {
      const { ms, ticks } = await this.#read(page);
      // A device that offers timestamps and writes none is timed like one that has none.
      if (!this.#origin && ticks[0] === 0n) return;
      const origin = this.#origin ??= { tick: ticks[0], ms };
      // Deno gives ticks of an unknown length, so two readings of both clocks set the scale.
      const scale = (ms - origin.ms) / Number(ticks[0] - origin.tick);
      const at = (query: number): number => origin.ms + scale * Number(ticks[query] - origin.tick);
      page.labels.forEach((name, i) => {
        const [start, end] = areStamped(ticks[2 * i + 1], ticks[2 * i + 2])
          ? [at(2 * i + 1), at(2 * i + 2)]
          : [this.#lastEnd, this.#lastEnd];
        this.trace.add({ track: KERNEL_TRACK, name, start, end: this.#lastEnd = end });
      });
    }
  }

  #addPage(): Page {
    const page = {
      queries: this.gpu.device.createQuerySet({ type: "timestamp", count: QUERIES }),
      labels: [],
    };
    this.#pages.push(page);
    return page;
  }

  /** The device is idle, so its first query is stamped as soon as it is submitted. */
  async #read({ queries: querySet, labels }: Page): Promise<{ ms: number; ticks: BigInt64Array }> {
    const { device } = this.gpu;
    const count = 2 * labels.length + 1;
    const size = 8 * count;
    const label = "the kernels' times";
    const usage = GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC;
    const resolved = device.createBuffer({ label, size, usage });
    const buffer = createStaging(this.gpu, label, size);
    const [stamping, resolving] = [device.createCommandEncoder(), device.createCommandEncoder()];
    stamp(device, stamping, { querySet, beginningOfPassWriteIndex: 0 });
    device.queue.submit([stamping.finish()]);
    const ms = performance.now();
    try {
      // On macOS 26, a query that is resolved in its own submission is seldom ready.
      await workDone(device);
      resolving.resolveQuerySet(querySet, 0, count, resolved, 0);
      resolving.copyBufferToBuffer(resolved, 0, buffer, 0, size);
      device.queue.submit([resolving.finish()]);
      return {
        ms,
        ticks: await readStaging(
          this.gpu,
          { buffer, size },
          (mapped) => new BigInt64Array(mapped.slice(0)),
        ),
      };
    } finally {
      for (const each of [resolved, buffer, querySet]) each.destroy();
    }
  }

  #timeAlone(encoder: GPUCommandEncoder, name: string, dispatch: Dispatch): GPUCommandEncoder {
    const { device } = this.gpu;
    runPass(encoder, dispatch);
    const submitted = performance.now();
    device.queue.submit([encoder.finish()]);
    const record = (): void => {
      const start = Math.max(submitted, this.#lastEnd);
      this.trace.add({ track: KERNEL_TRACK, name, start, end: this.#lastEnd = performance.now() });
    };
    const done = device.queue.onSubmittedWorkDone();
    // Under Deno that call returns when the work is done, and its promise is 10 ms late.
    const blocks = navigator.userAgent.startsWith("Deno");
    if (blocks) record();
    done.then(blocks ? undefined : record, () => {});
    return device.createCommandEncoder();
  }
}
