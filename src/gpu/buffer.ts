import { OutOfMemoryError } from "./errors.ts";
import { primedBuffer, readMapped } from "./wait.ts";

/** What these helpers need of a `Gpu`. */
export interface Device {
  readonly device: GPUDevice;
  checked<T>(label: string, action: () => T | Promise<T>): Promise<T>;
}

export function alignUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}

/** Creates a buffer. Call it inside `gpu.checked`, which reports a failed allocation. */
export function createBuffer(gpu: Device, descriptor: GPUBufferDescriptor): GPUBuffer {
  const { maxBufferSize } = gpu.device.limits;
  if (descriptor.size > maxBufferSize) {
    throw new OutOfMemoryError(
      `${descriptor.label} needs ${descriptor.size} bytes, ` +
        `but a buffer on this adapter holds at most ${maxBufferSize}`,
    );
  }
  return gpu.device.createBuffer(descriptor);
}

/** Creates a buffer for `readStaging`, with a size that is a multiple of 4, inside `gpu.checked`. */
export function createStaging(gpu: Device, label: string, size: number): GPUBuffer {
  const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
  return primedBuffer(
    size,
    (mappedAtCreation) => createBuffer(gpu, { label, size, usage, mappedAtCreation }),
  );
}

/** The bytes of `data`, not copied. */
export function bytesOf(data: ArrayBufferView): Uint8Array<ArrayBuffer> {
  return new Uint8Array(data.buffer as ArrayBuffer, data.byteOffset, data.byteLength);
}

/** Maps the first `size` bytes of a staging buffer, and hands them to `take` while they are mapped. */
export function readStaging<T>(
  gpu: Device,
  { buffer, size }: { buffer: GPUBuffer; size: number },
  take: (mapped: ArrayBuffer) => T,
): Promise<T> {
  return gpu.checked(buffer.label, () => readMapped(buffer, size, take));
}

export interface Slice {
  readonly first: number;
  readonly count: number;
}

/** Cuts `total` items into runs of `size`. The last may be shorter. */
export function* slicesOf(total: number, size: number): Generator<Slice> {
  for (let first = 0; first < total; first += size) {
    yield { first, count: Math.min(size, total - first) };
  }
}
