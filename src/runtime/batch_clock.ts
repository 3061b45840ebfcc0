import { createBuffer } from "../gpu/buffer.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { areStamped, stamp } from "../gpu/stamp.ts";

export const TICKS_BYTES = 16;

export function ticksAt(
  staged: ArrayBuffer,
  offset: number,
): [start: bigint, end: bigint] | undefined {
  const [start, end] = new BigUint64Array(staged.slice(offset, offset + TICKS_BYTES));
  return areStamped(start, end) ? [start, end] : undefined;
}

/** Stamps the start and the end of a batch on the device, to come back with the batch's results. */
export class BatchClock implements Disposable {
  readonly #queries: GPUQuerySet;
  readonly #resolved: GPUBuffer;

  constructor(private readonly gpu: Gpu) {
    const usage = GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC;
    this.#queries = gpu.device.createQuerySet({ type: "timestamp", count: 2 });
    this.#resolved = createBuffer(gpu, { label: "a batch's times", size: TICKS_BYTES, usage });
  }

  start(encoder: GPUCommandEncoder): void {
    stamp(this.gpu.device, encoder, { querySet: this.#queries, beginningOfPassWriteIndex: 0 });
  }

  stop(encoder: GPUCommandEncoder, staging: GPUBuffer, offset: number): void {
    stamp(this.gpu.device, encoder, { querySet: this.#queries, endOfPassWriteIndex: 1 });
    encoder.resolveQuerySet(this.#queries, 0, 2, this.#resolved, 0);
    encoder.copyBufferToBuffer(this.#resolved, 0, staging, offset, TICKS_BYTES);
  }

  [Symbol.dispose](): void {
    this.#queries.destroy();
    this.#resolved.destroy();
  }
}
