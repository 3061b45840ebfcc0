/** Everything that is learned of a device, in one format for the command and the page. */
import { requestAdapter } from "../gpu/adapter.ts";
import { messageOf } from "../gpu/errors.ts";
import { Gpu } from "../gpu/gpu.ts";
import type { KernelTime } from "../gpu/kernel_times.ts";
import { between, checkOptions, FLAG, OBJECT, type Rules } from "../gpu/options.ts";
import type { DeviceProfile } from "../gpu/profile.ts";
import { CALL_RULES, heed } from "../gpu/progress.ts";
import { storedProfile } from "../runtime/stored_profile.ts";
import { type BenchmarkResult, timeWork } from "./benchmark_device.ts";
import { FAMILY_LIST } from "./check_device.ts";
import { attempt, type CheckFamily, type CheckOutcome } from "./checks/check.ts";
import { chosenChecks } from "./checks/every_check.ts";
import { dearestKernels } from "./timing/dearest_kernels.ts";
import { FIXED_WORK, TRACED } from "./timing/fixed_work.ts";

const KILN_VERSION = "0.1.0";

/** A device's report, ready for `JSON.stringify`. It holds no name or path of the user's. */
export interface DeviceReport {
  /** The format's version. */
  readonly version: 1;
  /** Kiln's version. */
  readonly kiln: string;
  /** The runtime or the browser, with the operating system. */
  readonly runtime: string;
  /** Such as Vulkan or Metal. WebGPU does not tell, so it is `null` unless the caller found out. */
  readonly backEnd: string | null;
  /** The adapter's name, or `null` if no device has opened. */
  readonly adapter: string | null;
  /** Whether it runs shaders on the CPU. */
  readonly software: boolean | null;
  /** The adapter's optional features. */
  readonly features: readonly string[];
  /** The adapter's limits that bear on compute shaders. */
  readonly limits: Readonly<Record<string, number>>;
  /** The profile that everything ran with, in its stored format. */
  readonly profile: DeviceProfile & { version: number } | null;
  /** Each check so far. */
  readonly checks: readonly CheckOutcome[];
  /** Each benchmark so far. */
  readonly benchmarks: readonly BenchmarkResult[];
  /** The ten dearest kernels of a search, a proof and an oracle pass. */
  readonly kernels: Readonly<Partial<Record<"search" | "proof" | "oracle", readonly KernelTime[]>>>;
  /** The steps that failed, other than checks. */
  readonly problems: readonly { readonly step: string; readonly error: string }[];
  /** The step under way. In a report that a crash left behind, it is the one that crashed. */
  readonly running: string | null;
  /** Whether every check and every benchmark has been tried, whatever came of it. */
  readonly complete: boolean;
}

/** Options of {@linkcode reportDevice}. */
export interface ReportOptions {
  /**
   * The families to check. An empty list runs no check.
   *
   * @default every family
   */
  readonly only?: readonly CheckFamily[];
  /**
   * Whether to run the benchmarks and time their kernels.
   *
   * @default true
   */
  readonly benchmarks?: boolean;
  /**
   * The time for the benchmarks' timed runs together.
   *
   * @default 45_000
   */
  readonly timeMs?: number;
  /** A report to add to. What is not found out again is kept, and so are keys of the caller's own. */
  readonly earlier?: Partial<DeviceReport>;
  /** Stops after the step that is under way, and rejects with its reason. */
  readonly signal?: AbortSignal;
  /**
   * Given the report before each step and at the end, and how many checks and benchmarks a complete
   * one has. The work waits for its promise.
   */
  readonly onProgress?: (
    report: DeviceReport,
    totals: { readonly checks: number; readonly benchmarks: number },
  ) => unknown;
}

const RULES: Rules<ReportOptions> = {
  ...CALL_RULES,
  only: FAMILY_LIST,
  benchmarks: FLAG,
  timeMs: between(0, Infinity),
  earlier: OBJECT,
};

export function blankReport(): DeviceReport {
  return {
    version: 1,
    kiln: KILN_VERSION,
    runtime: navigator.userAgent,
    backEnd: null,
    adapter: null,
    software: null,
    features: [],
    limits: {},
    profile: null,
    checks: [],
    benchmarks: [],
    kernels: {},
    problems: [],
    running: null,
    complete: false,
  };
}

/** A compiler's or a loader's message may quote a path, and a path may have the user's name in it. */
export function withoutPaths(message: string): string {
  return message.replace(/(?:\b\w+:|(?<![\w.)\]]))[\\/]\S.*[\\/]\S*/g, "(a path)");
}

async function describe({ adapter, profile }: Gpu): Promise<Partial<DeviceReport>> {
  // The device has the default limits but for its buffers, whatever its adapter could do.
  const { limits: all, features } = await requestAdapter("high-performance");
  const limits: Record<string, number> = {};
  for (const name in all) {
    if (/Compute|Storage.*(ShaderStage|Size)|BufferSize|Dimension2D/.test(name)) {
      limits[name] = Reflect.get(all, name);
    }
  }
  const { name, software } = adapter;
  return {
    adapter: name,
    software,
    features: [...features].sort(),
    limits,
    profile: storedProfile(profile),
  };
}

/**
 * Describes the device, runs every check and the fixed benchmarks, and times their dearest kernels.
 * A step that fails is in the report, and the rest still run, on a new device if that one was lost.
 *
 * @param gpu The device to check. The benchmarks open their own, with its profile.
 * @param options The parts to run, a report to add to, and progress.
 * @throws {InputError} when `only` names an unknown family.
 */
export async function reportDevice(gpu: Gpu, options: ReportOptions = {}): Promise<DeviceReport> {
  options = checkOptions(options, RULES);
  const { only, benchmarks = true, earlier, signal, onProgress } = options;
  await heed(signal);
  const { profile } = gpu;
  const checks = chosenChecks(only);
  const totals = { checks: chosenChecks().length, benchmarks: FIXED_WORK.length };
  let report: DeviceReport = {
    ...blankReport(),
    ...earlier,
    ...await describe(gpu),
    complete: false,
    ...checks.length > 0 && { checks: [] },
    ...benchmarks && { benchmarks: [], kernels: {}, problems: [] },
  };
  async function step(name: string, run: () => Promise<Partial<DeviceReport>>): Promise<void> {
    await onProgress?.({ ...report, running: name }, totals);
    await heed(signal);
    const found = await run().catch((error: unknown) => ({
      problems: [...report.problems, { step: name, error: withoutPaths(messageOf(error)) }],
    }));
    await heed(signal);
    report = { ...report, ...found };
  }

  using reopened = new DisposableStack();
  const live = async (): Promise<Gpu> =>
    gpu.lost ? gpu = reopened.use(await Gpu.open({ profile, portable: true })) : gpu;
  for (const check of checks) {
    await step(check.name, async () => {
      const { error, ...outcome } = await attempt(live, check);
      return {
        checks: [...report.checks, { ...outcome, ...error && { error: withoutPaths(error) } }],
      };
    });
  }
  for (const work of benchmarks ? FIXED_WORK : []) {
    await step(work.name, async () => ({
      benchmarks: [...report.benchmarks, await timeWork(profile, work, options)],
    }));
  }
  for (const [kind, work] of benchmarks ? Object.entries(TRACED) : []) {
    await step(`the kernels of the ${kind}`, async () => ({
      kernels: { ...report.kernels, [kind]: await dearestKernels(profile, work) },
    }));
  }

  const timed = report.benchmarks.length + Object.keys(report.kernels).length +
    report.problems.length;
  const complete = timed === FIXED_WORK.length + Object.keys(TRACED).length &&
    report.checks.length === totals.checks;
  report = { ...report, running: null, complete };
  await onProgress?.(report, totals);
  return report;
}
