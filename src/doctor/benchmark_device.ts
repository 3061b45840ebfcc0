import { Gpu } from "../gpu/gpu.ts";
import type { DeviceProfile } from "../gpu/profile.ts";
import { median } from "../workloads/timing.ts";
import { FIXED_WORK, type Work } from "./timing/fixed_work.ts";

/** The time of one fixed piece of work, the same on every device. */
export interface BenchmarkResult {
  /** The work and its size. */
  readonly name: string;
  /** The time to compile, upload, pass the self-test and run once. */
  readonly setupMs: number;
  /** The median time of the runs after that, readback included. */
  readonly medianMs: number;
  /** How many runs were timed. */
  readonly runs: number;
}

/** Options of {@linkcode benchmarkDevice}. */
export interface BenchmarkOptions {
  /** The time for all timed runs together, by default 45 s. Each piece of work runs at least once. */
  readonly timeMs?: number;
  /** Told the name of each piece of work before it is set up. */
  readonly onStart?: (name: string) => void;
}

export const DEFAULT_TIME_MS = 45_000;

/** `timeMs` is for all of the fixed work, and this piece gets its share. */
export async function timeWork(
  profile: DeviceProfile,
  { name, make }: Work,
  timeMs: number,
): Promise<BenchmarkResult> {
  const prepare = make();
  using gpu = await Gpu.open({ profile });
  const began = performance.now();
  const run = await prepare(gpu);
  await run();
  const ready = performance.now();
  const times: number[] = [];
  do {
    const start = performance.now();
    await run();
    times.push(performance.now() - start);
  } while (performance.now() - ready < timeMs / FIXED_WORK.length);
  return { name, setupMs: ready - began, medianMs: median(times), runs: times.length };
}

/**
 * Times each workload, on a device of its own with the profile of `gpu`.
 *
 * @param gpu Only its profile is used.
 * @param options The time to spend, and progress.
 * @throws {SelfTestError} when a workload's kernels give a wrong answer on this adapter.
 * @throws {OutOfMemoryError} when the device cannot hold a workload.
 */
export async function* benchmarkDevice(
  { profile }: Gpu,
  { timeMs = DEFAULT_TIME_MS, onStart }: BenchmarkOptions = {},
): AsyncGenerator<BenchmarkResult, void, undefined> {
  for (const work of FIXED_WORK) {
    onStart?.(work.name);
    yield await timeWork(profile, work, timeMs);
  }
}
