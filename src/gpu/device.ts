/** Asks an adapter for a device, with what the kernels can use beyond WebGPU's defaults. */
import { GpuError, messageOf, OutOfMemoryError } from "./errors.ts";

/** Deno grants wgpu's own features when they are named, although no adapter lists them. */
const INT64 = "wgpu-shader-int64" as GPUFeatureName;

/** What every device can bind. Work that keeps to it has the same limits everywhere. */
export const DEFAULT_BINDING_BYTES = 2 ** 27;
/** Offsets in bytes then fit an i32, which some drivers take for granted. */
const MAX_BINDING_BYTES = 2 ** 31 - 4;

/** The device, and whether its shaders have `i64` and `u64`. */
export async function requestDevice(
  adapter: GPUAdapter,
  wanted: { int64: boolean },
): Promise<{ device: GPUDevice; int64: boolean }> {
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  const requiredLimits = {
    maxBufferSize,
    maxStorageBufferBindingSize: Math.min(maxStorageBufferBindingSize, MAX_BINDING_BYTES),
  };
  const int64 = wanted.int64 && navigator.userAgent?.startsWith("Deno/") === true;
  const requiredFeatures = [
    ...adapter.features.has("timestamp-query") ? ["timestamp-query" as const] : [],
    ...int64 ? [INT64] : [],
  ];
  try {
    return { device: await adapter.requestDevice({ requiredLimits, requiredFeatures }), int64 };
  } catch (cause) {
    const isShort = /enough memory|out of memory/i.test(messageOf(cause));
    if (int64 && !isShort) return await requestDevice(adapter, { int64: false });
    const Failure = isShort ? OutOfMemoryError : GpuError;
    throw new Failure(`the adapter gave no device: ${messageOf(cause)}`, { cause });
  }
}
