/**
 * Checks, times and tunes every workload's kernels on a device.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../gpu/mod.ts";
export {
  benchmarkDevice,
  type BenchmarkOptions,
  type BenchmarkResult,
} from "./benchmark_device.ts";
export { checkDevice, type CheckOptions } from "./check_device.ts";
export type { CheckFamily, CheckOutcome } from "./checks/check.ts";
export { type DeviceReport, reportDevice, type ReportOptions } from "./report_device.ts";
export type { KernelTime } from "../gpu/kernel_times.ts";
export { tuneDevice, type TuneOptions } from "./tune_device.ts";
export type { TuningTrial } from "./tuning/contest.ts";
