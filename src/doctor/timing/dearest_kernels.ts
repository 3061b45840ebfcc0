import { Gpu } from "../../gpu/gpu.ts";
import { KERNEL_TRACK } from "../../gpu/kernel_clock.ts";
import type { DeviceProfile } from "../../gpu/profile.ts";
import { Trace } from "../../gpu/trace.ts";
import type { Work } from "./fixed_work.ts";

/** What one kernel took of a piece of work. */
export interface KernelTime {
  /** The kernel's label. */
  readonly name: string;
  /** How often it was dispatched. */
  readonly dispatches: number;
  /** The time of those together. */
  readonly ms: number;
  /** Its share of all kernels' time, from 0 to 1. */
  readonly share: number;
}

const LISTED = 10;

/** Traces the work's second run, since a kernel's first dispatch may finish its compilation. */
export async function dearestKernels(
  profile: DeviceProfile,
  { make }: Work,
): Promise<KernelTime[]> {
  const trace = new Trace();
  using gpu = await Gpu.open({ profile, trace });
  const run = await make()(gpu);
  await run();
  await gpu.flushTrace();
  const before = trace.spans.length;
  await run();
  await gpu.flushTrace();
  const dispatches = trace.spans.slice(before).filter(({ track }) => track === KERNEL_TRACK);
  const msOf = (spans: typeof dispatches): number =>
    spans.reduce((sum, { start, end }) => sum + end - start, 0);
  const total = msOf(dispatches);
  return [...new Set(dispatches.map(({ name }) => name))].map((name) => {
    const own = dispatches.filter((span) => span.name === name);
    return { name, dispatches: own.length, ms: msOf(own), share: msOf(own) / total || 0 };
  }).sort((a, b) => b.ms - a.ms).slice(0, LISTED);
}
