/**
 * 64-bit integers are outside the WebGPU standard, and no conformance suite covers them. A device
 * whose driver fails on them goes on with the 32-bit kernels.
 */
import { SelfTestError, ShaderError } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";

const fallen = new WeakMap<GPUDevice, { readonly portable: Gpu; readonly cause: Error }>();

/**
 * The same device under another profile. The two fields differ in their Montgomery factor, so
 * whatever has been set up with one must go on seeing it.
 */
function withoutInt64(gpu: Gpu): Gpu {
  const profile = { ...gpu.profile, field: { ...gpu.profile.field, int64: false } };
  return new Proxy(gpu, {
    get(target, key): unknown {
      const value: unknown = key === "profile" ? profile : Reflect.get(target, key);
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}

/** The device as new work over the curves must see it. */
export function withSoundField(gpu: Gpu): Gpu {
  return fallen.get(gpu.device)?.portable ?? gpu;
}

/** Whether other kernels might do better, as opposed to other input or more memory. */
export function blamesKernels(error: unknown): error is Error {
  return error instanceof SelfTestError || error instanceof ShaderError;
}

/** Gives up the device's 64-bit kernels if they may be to blame, and tells whether to try again. */
export function fallsBack(gpu: Gpu, cause: unknown): boolean {
  if (!blamesKernels(cause) || !gpu.profile.field.int64) return false;
  if (!fallen.has(gpu.device)) fallen.set(gpu.device, { portable: withoutInt64(gpu), cause });
  return true;
}

/** Why the device gave up its 64-bit kernels, if it has. */
export function causeOfFallback({ device }: Gpu): Error | undefined {
  return fallen.get(device)?.cause;
}

/** Sets work up, and again with the 32-bit kernels if the others fail. */
export async function onSoundField<T>(gpu: Gpu, setUp: (gpu: Gpu) => Promise<T>): Promise<T> {
  const chosen = withSoundField(gpu);
  try {
    return await setUp(chosen);
  } catch (error) {
    if (fallsBack(chosen, error)) return await setUp(withSoundField(gpu));
    throw error;
  }
}
