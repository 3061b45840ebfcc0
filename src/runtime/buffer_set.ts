import { bytesOf, createBuffer, createStaging, readStaging } from "../gpu/buffer.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { BatchClock, TICKS_BYTES, ticksAt } from "./batch_clock.ts";
import type { Graph } from "./graph.ts";
import type { Region } from "./region.ts";

/** One trip to the device and back. */
export interface Batch {
  /** Data to place at the start of regions, uniforms included, before the graphs run. */
  readonly inputs?: readonly (readonly [Region, ArrayBufferView])[];
  /** The graphs to replay, in order. */
  readonly graphs?: readonly Graph[];
  /** The regions to read back afterwards, all in one readback. */
  readonly outputs?: readonly Region[];
}

/** What is known of a batch once it has been read back. */
export interface Readback {
  /** The bytes that crossed to the host. */
  readonly bytes: number;
  /** When the device was given the batch, as `performance.now()` counts. */
  readonly submittedAt: number;
  /** When the device began and ended it, in ticks of its own clock, if it has timestamps. */
  readonly ticks?: readonly [start: bigint, end: bigint];
}

const HEADROOM = 2;

/** The input and staging buffers that carry one batch at a time. */
export class BufferSet implements Disposable {
  readonly #buffers = new Map<"input" | "staging", GPUBuffer>();

  readonly #onReadback: ((readback: Readback) => void) | undefined;
  readonly #ticksBytes: number;
  #clock: BatchClock | undefined;
  #submittedAt = 0;

  constructor(readonly gpu: Gpu, onReadback?: (readback: Readback) => void) {
    this.#onReadback = onReadback;
    this.#ticksBytes = onReadback && gpu.device.features.has("timestamp-query") ? TICKS_BYTES : 0;
  }

  get byteLength(): number {
    return [...this.#buffers.values()].reduce((sum, { size }) => sum + size, 0);
  }

  /** Uploads, runs and stages a batch. `afterwards` runs once the outputs have been staged. */
  submit({ inputs = [], graphs = [], outputs = [] }: Batch, afterwards?: Graph): void {
    const { device } = this.gpu;
    const input = this.#reserve(
      "input",
      inputs.reduce((sum, [, data]) => sum + data.byteLength, 0),
    );
    const staging = this.#reserve("staging", stagedBytes(outputs) + this.#ticksBytes);
    let encoder = device.createCommandEncoder();
    if (this.#ticksBytes > 0) (this.#clock ??= new BatchClock(this.gpu)).start(encoder);
    let offset = 0;
    for (const [region, data] of inputs) {
      // Deno panics on writing from an empty ArrayBuffer.
      if (data.byteLength === 0) continue;
      device.queue.writeBuffer(input, offset, bytesOf(data));
      encoder.copyBufferToBuffer(input, offset, region.buffer, region.offset, data.byteLength);
      offset += data.byteLength;
    }
    for (const graph of graphs) encoder = graph.encode(encoder);
    offset = 0;
    for (const region of outputs) {
      encoder.copyBufferToBuffer(region.buffer, region.offset, staging, offset, region.size);
      offset += region.size;
    }
    // A map waits only for work that touches its buffer, and a batch with no outputs must wait too.
    if (offset === 0) encoder.clearBuffer(staging, 0, 4);
    encoder = afterwards?.encode(encoder) ?? encoder;
    this.#clock?.stop(encoder, staging, stagedBytes(outputs));
    device.queue.submit([encoder.finish()]);
    this.#submittedAt = performance.now();
  }

  /** Waits for the batch that was submitted last, and returns a copy of each output. */
  collect(outputs: readonly Region[]): Promise<ArrayBuffer[]> {
    const size = stagedBytes(outputs) + this.#ticksBytes;
    return readStaging(this.gpu, { buffer: this.#reserve("staging", size), size }, (mapped) => {
      const ticks = this.#clock && ticksAt(mapped, size - TICKS_BYTES);
      this.#onReadback?.({ bytes: size, submittedAt: this.#submittedAt, ticks });
      let offset = 0;
      return outputs.map((region) => mapped.slice(offset, offset += region.size));
    });
  }

  /** Releases the buffers. The set can be used again, and then makes new ones. */
  [Symbol.dispose](): void {
    for (const buffer of this.#buffers.values()) buffer.destroy();
    this.#buffers.clear();
    this.#clock?.[Symbol.dispose]();
    this.#clock = undefined;
  }

  #reserve(role: "input" | "staging", needed: number): GPUBuffer {
    const current = this.#buffers.get(role);
    if (current && current.size >= needed) return current;
    const largest = this.gpu.device.limits.maxBufferSize;
    const size = Math.max(needed, 4, Math.min(HEADROOM * needed, largest - largest % 4));
    const label = `the stream's ${role} buffer`;
    const usage = GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    const grown = role === "input"
      ? createBuffer(this.gpu, { label, size, usage })
      : createStaging(this.gpu, label, size);
    current?.destroy();
    this.#buffers.set(role, grown);
    return grown;
  }
}

function stagedBytes(outputs: readonly Region[]): number {
  return Math.max(4, outputs.reduce((sum, { size }) => sum + size, 0));
}
