import { Gpu } from "../../gpu/gpu.ts";
import { KERNEL_TRACK } from "../../gpu/kernel_clock.ts";
import { type KernelTime, kernelTimes } from "../../gpu/kernel_times.ts";
import type { DeviceProfile } from "../../gpu/profile.ts";
import { Trace } from "../../gpu/trace.ts";
import type { Work } from "./fixed_work.ts";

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
  return kernelTimes(dispatches).slice(0, LISTED);
}
