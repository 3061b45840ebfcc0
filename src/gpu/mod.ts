// Every entry point starts here, so this runs before any class that is disposable is defined.
import "./disposal.ts";

export {
  DeviceLostError,
  GpuError,
  InputError,
  KilnError,
  NoAdapterError,
  OutOfMemoryError,
  SelfTestError,
  ShaderError,
  UsageError,
} from "./errors.ts";
export { Gpu, type GpuOptions } from "./gpu.ts";
export type { AdapterInfo } from "./adapter.ts";
export type { Kernel, KernelOptions } from "./kernel.ts";
export type { DeviceProfile, ProfileOption } from "./profile.ts";
export type { CallOptions, StepCount } from "./progress.ts";
export type { KernelBinding, Shader, ShaderConstants } from "./shader.ts";
export { type Span, Trace } from "./trace.ts";
