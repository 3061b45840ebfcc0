import { bytesOf, createStaging, readStaging } from "../gpu/buffer.ts";
import { UsageError } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";

/** Regions start on multiples of this, the strictest offset that WebGPU may ask of a binding. */
export const REGION_ALIGNMENT = 256;

/** @internal What a region is cut from. */
export interface RegionSource {
  /** The device that holds the memory. */
  readonly gpu: Gpu;
  /** Whether the memory binds as storage or as a uniform. */
  readonly kind: "storage" | "uniform";
  /** The buffer. Throws if the region may no longer, or not yet, be used. */
  buffer(): GPUBuffer;
}

/** A range of device memory, from an {@linkcode Arena} or a {@linkcode Recorder}. */
export class Region {
  /** @internal What it was cut from. */
  readonly source: RegionSource;
  /** Its first byte in the buffer. */
  readonly offset: number;
  /** Its length in bytes, a multiple of 4. */
  readonly size: number;

  /** @internal Only arenas and recorders make regions. */
  constructor(source: RegionSource, offset: number, size: number) {
    this.source = source;
    this.offset = offset;
    this.size = size;
  }

  /**
   * The raw buffer.
   *
   * @throws {UsageError} when the region's arena has been reset, or its graph is still being
   *   captured.
   */
  get buffer(): GPUBuffer {
    return this.source.buffer();
  }

  /**
   * A part of the region. Any multiple of 4 may be copied; binding needs a multiple of 256.
   *
   * @param offset Bytes from the region's start.
   * @param size Bytes, by default all the rest.
   * @throws {UsageError} when either is not a multiple of 4, or the part does not lie within the
   *   region.
   */
  slice(offset: number, size: number = this.size - offset): Region {
    if (offset % 4 !== 0 || size % 4 !== 0 || offset < 0 || size < 0 || offset + size > this.size) {
      throw new UsageError(
        `a slice takes multiples of 4 within the region's ${this.size} bytes, ` +
          `found ${size} bytes at ${offset}`,
      );
    }
    return new Region(this.source, this.offset + offset, size);
  }

  /**
   * Copies `data` to the region's start, after all work submitted so far and before any later.
   *
   * @param data A multiple of 4 bytes, at most the region's size. It may be reused right away.
   * @throws {UsageError} when `data` has another size, the region's arena has been reset, or its
   *   graph is still being captured.
   */
  write(data: ArrayBufferView): Promise<void> {
    const { gpu } = this.source;
    return gpu.checked("writing a region", () => {
      requireFit(this, data);
      const { buffer } = this;
      // Deno panics on a write from an empty ArrayBuffer.
      if (data.byteLength > 0) gpu.device.queue.writeBuffer(buffer, this.offset, bytesOf(data));
    });
  }

  /**
   * Waits for the device and returns a copy. For repeated reads use a {@linkcode Stream}.
   *
   * @throws {UsageError} when the region's arena has been reset, or its graph is still being
   *   captured.
   */
  async read(): Promise<ArrayBuffer> {
    const { gpu } = this.source;
    const { buffer, offset, size } = this;
    if (size === 0) return new ArrayBuffer(0);
    const staging = await gpu.checked("reading a region", () => {
      const copy = createStaging(gpu, "reading a region", size);
      const encoder = gpu.device.createCommandEncoder();
      encoder.copyBufferToBuffer(buffer, offset, copy, 0, size);
      gpu.device.queue.submit([encoder.finish()]);
      return copy;
    });
    try {
      return await readStaging(gpu, { buffer: staging, size }, (mapped) => mapped.slice(0));
    } finally {
      staging.destroy();
    }
  }
}

export function requireFit(region: Region, { byteLength }: ArrayBufferView): void {
  if (byteLength % 4 === 0 && byteLength <= region.size) return;
  throw new UsageError(
    `expected a multiple of 4 bytes, at most the region's ${region.size}, found ${byteLength}`,
  );
}

export function overlap(a: Region, b: Region): boolean {
  return a.source === b.source && a.offset < b.offset + b.size && b.offset < a.offset + a.size;
}
