export {
  DeviceLostError,
  GpuError,
  InputError,
  KilnError,
  NoAdapterError,
  OutOfMemoryError,
  ShaderError,
  UsageError,
} from "./errors.ts";
export { type AdapterInfo, Gpu, type GpuOptions } from "./gpu.ts";
export type { Kernel, KernelOptions } from "./kernel.ts";
export type { KernelBinding, Shader, ShaderConstants } from "./shader.ts";
