import { Trace } from "../../src/gpu/trace.ts";
import { parseArguments } from "../lib/arguments.ts";
import { openGpu, traceFor } from "../lib/device.ts";
import { catchInterrupt } from "../lib/environment.ts";
import { files } from "../../src/workloads/host/files.ts";
import { startProcess } from "../lib/processes.ts";
import { print, printJson, ProgressDisplay } from "../lib/terminal.ts";
import { loadWorkload } from "../lib/workload_file.ts";
import { type Content, html } from "../report/html.ts";
import { writeRecording } from "../report/recording.ts";
import { CATALOG } from "../views/catalog.ts";

export const help = `Usage: run [FILE.toml] [OPTIONS]

Runs a workload. With no file, it plays a short game of Othello against itself.
Workloads: ${Object.keys(CATALOG).join(", ")}.
tasks/workloads has a file for each, and docs/workloads.md lists their keys.

  --set KEY=VALUE     override a key, as in --set search.time_ms=100; may be repeated
  --json              print the result as one JSON object
  --report FILE.html  write a self-contained page about the run, with a time for each kernel
  --trace FILE.json   write a Chrome trace, which Perfetto opens

Ctrl-C or SIGTERM ends the run with the results so far.`;

export async function main(args: string[]): Promise<number> {
  const kinds = { set: "values", json: "switch", report: "value", trace: "value" } as const;
  const { flags, positionals: [file] } = parseArguments(args, kinds, 1);
  const { name, workload, view, config } = await loadWorkload(file, flags.set);
  using gpu = await openGpu({ trace: traceFor(flags) });
  using interrupt = catchInterrupt();
  const { signal } = interrupt;
  const trace = gpu.trace && new Trace();
  let result: object;
  {
    using progress = new ProgressDisplay();
    result = await workload.run(config, { gpu, files, progress, signal, trace, startProcess });
  }

  // Printed first, so that a report that cannot be written does not cost the result.
  const adapter = gpu.adapter.name;
  if (flags.json) printJson({ workload: name, adapter, ...result, interrupted: signal.aborted });
  else print(`${view.summary(result)}\nAdapter: ${adapter}`);
  if (trace) {
    const report = (): Content =>
      view.report?.(result, trace) ?? html`<pre>${view.summary(result)}</pre>`;
    await writeRecording(flags, {
      gpu,
      heading: { title: name, source: file },
      own: { trace, report },
    });
  }
  return view.failed?.(result) ? 1 : 0;
}
