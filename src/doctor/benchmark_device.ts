import { Gpu } from "../gpu/gpu.ts";
import { between, CALLBACK, checkOptions, type Rules } from "../gpu/options.ts";
import type { DeviceProfile } from "../gpu/profile.ts";
import { CALL_RULES, type CallOptions, heed, reporter } from "../gpu/progress.ts";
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

/** Options of {@linkcode benchmarkDevice}. `onProgress` is told of each piece of work, by name. */
export interface BenchmarkOptions extends CallOptions<string> {
  /**
   * The time for all timed runs together. Each piece of work runs at least once.
   *
   * @default 45_000
   */
  readonly timeMs?: number;
  /**
   * Told the name of each piece of work before it is set up.
   *
   * @deprecated Use `onProgress`.
   */
  readonly onStart?: (name: string) => void;
}

const RULES: Rules<BenchmarkOptions> = {
  ...CALL_RULES,
  timeMs: between(0, Infinity),
  onStart: CALLBACK,
};

const DEFAULT_TIME_MS = 45_000;

/** `timeMs` is for all of the fixed work, and this piece gets its share. */
export async function timeWork(
  profile: DeviceProfile,
  { name, make }: Work,
  { timeMs = DEFAULT_TIME_MS, signal }: Pick<BenchmarkOptions, "timeMs" | "signal">,
): Promise<BenchmarkResult> {
  const prepare = make();
  using gpu = await Gpu.open({ profile });
  const began = performance.now();
  const run = await prepare(gpu);
  await heed(signal);
  await run();
  const ready = performance.now();
  const times: number[] = [];
  do {
    await heed(signal);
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
  options: BenchmarkOptions = {},
): AsyncGenerator<BenchmarkResult, void, undefined> {
  options = checkOptions(options, RULES);
  const report = reporter(options, options.onStart);
  for (const work of FIXED_WORK) {
    report(work.name);
    yield await timeWork(profile, work, options);
  }
}
