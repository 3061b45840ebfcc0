import { resolve } from "node:path";
import { type DeviceReport, reportDevice } from "../../src/doctor/report_device.ts";
import { InputError } from "../../src/gpu/errors.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import type { DeviceProfile } from "../../src/gpu/profile.ts";
import { files } from "../../src/workloads/host/files.ts";
import { backEndOf, SLOW_BACK_END } from "../doctor/back_end.ts";
import { describeTimes, ReportFile } from "../doctor/benchmark.ts";
import { examineGame } from "../doctor/game.ts";
import { parseArguments } from "../lib/arguments.ts";
import { openGpu } from "../lib/device.ts";
import { DXC_ADVICE } from "../lib/environment.ts";
import { columns, grouped } from "../lib/format.ts";
import { print, printJson, ProgressDisplay } from "../lib/terminal.ts";

export const help = `Usage: doctor [--json] [--kernels FILE.json] [--benchmark FILE.json]
       doctor [--json] --game GAME

Shows the adapter, its limits and the profile, and checks each kernel family against a known answer.
The first run compiles every family, which takes a while. The exit status is 1 if a check fails.
KILN_PROFILE=hardware, software or FILE.json overrides the adapter's profile, here and in every task.

  --json                 print the result as one JSON object, whose "profile" can be saved as such a file
  --kernels FILE.json    write the WGSL of every kernel, as [{name, code, entry}]
  --benchmark FILE.json  also run the fixed benchmarks, and keep a report in the file as it goes
  --game GAME            instead, check a game's rules for every back end, and name each line at fault`;

const LIMITS = [
  "maxBufferSize",
  "maxStorageBufferBindingSize",
  "maxStorageBuffersPerShaderStage",
  "maxComputeWorkgroupStorageSize",
  "maxComputeInvocationsPerWorkgroup",
  "maxComputeWorkgroupsPerDimension",
] as const;

function describeProfile({ base, ...choices }: DeviceProfile): string {
  const pairs = (group: object): string =>
    Object.entries(group).map((pair) => pair.join(" ")).join(", ");
  const lines = Object.entries(choices)
    .map(([name, value]) => `  ${name}: ${typeof value === "object" ? pairs(value) : value}`);
  return [`Profile: ${base}`, ...lines].join("\n");
}

function limitsOf({ device }: Gpu): (readonly [string, number])[] {
  return LIMITS.map((name) => [name, device.limits[name] ?? 0] as const);
}

function describeGpu(gpu: Gpu, backEnd: string | null): string {
  const { name, software } = gpu.adapter;
  const advice = backEnd === SLOW_BACK_END ? `. ${DXC_ADVICE}` : "";
  return [
    `Adapter: ${name}${software ? " (software: kernels run on the CPU)" : ""}\n` +
    `Back end: ${backEnd ?? "unknown"}${advice}`,
    columns(limitsOf(gpu).map(([name, value]) => [name, grouped(value)])),
    `${describeProfile(gpu.profile)}\n`,
  ].join("\n\n");
}

async function writeKernels(gpu: Gpu, path: string): Promise<void> {
  const kernels = (await gpu.kernels()).map(({ label: name, code, entry }) => ({
    name,
    code,
    entry,
  }));
  await files.write(path, JSON.stringify(kernels));
}

export async function main(args: string[]): Promise<number> {
  const kinds = { json: "switch", kernels: "value", benchmark: "value", game: "value" } as const;
  const { flags } = parseArguments(args, kinds, 0);
  if (flags.game) {
    if (!flags.benchmark && !flags.kernels) return await examineGame(flags.game, flags);
    throw new InputError("--game goes with neither --benchmark nor --kernels");
  }
  if (flags.benchmark && flags.kernels && resolve(flags.benchmark) === resolve(flags.kernels)) {
    throw new InputError("--benchmark and --kernels need a file each");
  }
  const file = flags.benchmark ? await ReportFile.start(flags.benchmark) : undefined;
  const opening = openGpu({ portable: true });
  using gpu = await (file?.opened(opening) ?? opening);
  const backEnd = await backEndOf(gpu);
  if (!flags.json) print(describeGpu(gpu, backEnd));

  using progress = new ProgressDisplay();
  let shown = 0;
  function show({ checks, running }: DeviceReport): void {
    progress[Symbol.dispose]();
    for (const { name, ok, error } of flags.json ? [] : checks.slice(shown)) {
      print(ok ? `ok      ${name}` : `FAILED  ${name}: ${error}`);
    }
    shown = checks.length;
    if (running) progress.status(`running ${running}`);
  }
  const report = await (file?.fill(gpu, backEnd, show) ??
    reportDevice(gpu, { benchmarks: false, onProgress: show }));

  const { adapter, software, profile, checks, problems } = report;
  const ok = checks.every((check) => check.ok) && problems.length === 0;
  const limits = Object.fromEntries(limitsOf(gpu));
  if (flags.json) {
    printJson({ ...file && report, adapter, backEnd, software, limits, profile, checks, ok });
  } else if (file) print(`\n${describeTimes(report)}\n\nThe report is in ${flags.benchmark}.`);
  if (flags.kernels) await writeKernels(gpu, flags.kernels);
  return ok ? 0 : 1;
}
