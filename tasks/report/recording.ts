/** What `--trace` and `--report` need: the host's steps from the start of the process, and the kernels. */
import type { Gpu } from "../../src/gpu/gpu.ts";
import { Trace } from "../../src/gpu/trace.ts";
import { files } from "../../src/workloads/host/files.ts";
import type { Content } from "./html.ts";
import { page, type PageHeading } from "./page.ts";
import { timeSections } from "./times.ts";

export interface Recording {
  readonly gpu: Gpu;
  readonly heading: Omit<PageHeading, "adapter">;
  /** A workload's own spans and sections. */
  readonly own?: { readonly trace: Trace; report(): Content };
}

/** Writes the files that were asked for. `gpu` was opened with a trace. */
export async function writeRecording(
  paths: { readonly trace?: string; readonly report?: string },
  { gpu, heading, own }: Recording,
): Promise<void> {
  if (!gpu.lost) await gpu.flushTrace();
  const { spans } = gpu.trace!;
  if (paths.trace) {
    const whole = new Trace();
    for (const span of [...own?.trace.spans ?? [], ...spans]) whole.add(span);
    await files.write(paths.trace, JSON.stringify(whole));
  }
  if (!paths.report) return;
  const body = [own?.report() ?? "", timeSections(spans)];
  await files.write(paths.report, page({ ...heading, adapter: gpu.adapter.name }, body));
}
