/** Runs the benchmarks, or the files that are named, and prints the table of docs/performance.md. */
import { readdirSync } from "node:fs";
import { openGpu } from "../lib/device.ts";
import { quietenMesa } from "../lib/environment.ts";
import { duration, markdownTable } from "../lib/format.ts";
import { print, tell } from "../lib/terminal.ts";

/** The part of `deno bench --json` that the table needs. Times are in nanoseconds. */
interface Report {
  readonly cpu: string;
  readonly runtime: string;
  readonly benches: readonly {
    readonly group: string | null;
    readonly name: string;
    readonly baseline: boolean;
    readonly results: readonly { readonly ok?: { avg: number; min: number; max: number } }[];
  }[];
}

function rowsOf({ benches }: Report): string[][] {
  return [...Map.groupBy(benches, ({ group }) => group ?? "")].flatMap(([group, entries]) => {
    const peer = entries.find(({ baseline }) => baseline);
    const peerTime = peer?.results[0].ok?.avg;
    return entries.map((entry, index) => {
      const { ok } = entry.results[0];
      const ratio = ok && peerTime && entry !== peer ? `${(peerTime / ok.avg).toFixed(2)}×` : "";
      const [mean, least, most] = ok
        ? [ok.avg, ok.min, ok.max].map((ns) => duration(ns / 1e9))
        : [];
      const times = ok ? [mean, `${least} to ${most}`] : ["failed", ""];
      return [index === 0 ? group : "", entry.name.replace(`: ${group}`, ""), ...times, ratio];
    });
  });
}

/** A file that fails sets the exit status, and costs only its own rows. */
async function runBenchmarks(file: string): Promise<Report[]> {
  tell(`running ${file}`);
  const args = ["task", "--quiet", "bench", "--json", file];
  const { stdout, success } = await new Deno.Command(Deno.execPath(), { args, stderr: "inherit" })
    .output();
  if (!success) {
    tell(`error: ${file} failed; "deno task bench ${file}" shows why`);
    Deno.exitCode = 1;
  }
  return stdout.length > 0 ? [JSON.parse(new TextDecoder().decode(stdout))] : [];
}

if (Deno.args.includes("--help")) {
  print("Usage: bench:table [bench/FILE]…\n\nRuns benchmarks and prints their table as Markdown.");
  Deno.exit(0);
}
quietenMesa();
using gpu = await openGpu();
const everyFile = readdirSync("bench", { recursive: true }).map((name) => `bench/${name}`)
  .filter((path) => path.endsWith("_bench.ts")).sort();
const reports: Report[] = [];
for (const file of Deno.args.length > 0 ? Deno.args : everyFile) {
  reports.push(...await runBenchmarks(file));
}
if (reports.length === 0) Deno.exit(1);
const [{ cpu, runtime }] = reports;
print(
  `Adapter: ${gpu.adapter.name}, ${gpu.profile.base} profile. Host: ${navigator.hardwareConcurrency} cores of ${cpu}, ${runtime}.\n`,
);
print(markdownTable(["Benchmark", "Entry", "Mean", "Range", "Speed-up"], reports.flatMap(rowsOf)));
