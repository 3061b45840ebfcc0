import { messageOf } from "../../src/gpu/errors.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import type { Check } from "../checks/check.ts";
import { everyCheck } from "../checks/every_check.ts";
import { parseArguments } from "../lib/arguments.ts";
import { openGpu } from "../lib/device.ts";
import { columns, grouped } from "../lib/format.ts";
import { print, printJson, ProgressDisplay } from "../lib/terminal.ts";

export const help = `Usage: doctor [--json]

Shows the adapter and its limits, and checks each kernel family against a known answer.
The first run compiles every family, which takes a while. The exit status is 1 if a check fails.`;

const LIMITS = [
  "maxBufferSize",
  "maxStorageBufferBindingSize",
  "maxStorageBuffersPerShaderStage",
  "maxComputeWorkgroupStorageSize",
  "maxComputeInvocationsPerWorkgroup",
  "maxComputeWorkgroupsPerDimension",
] as const;

interface Outcome {
  readonly name: string;
  readonly ok: boolean;
  readonly error?: string;
}

async function attempt(gpu: Gpu, { name, expected, run }: Check): Promise<Outcome> {
  try {
    const found = await run(gpu);
    if (found === expected) return { name, ok: true };
    return { name, ok: false, error: `expected ${expected}, found ${found}` };
  } catch (error) {
    return { name, ok: false, error: messageOf(error) };
  }
}

export async function main(args: string[]): Promise<number> {
  const { flags } = parseArguments(args, { json: "switch" }, 0);
  using gpu = await openGpu();
  const { name: adapter, software } = gpu.adapter;
  const limits = LIMITS.map((name) => [name, gpu.device.limits[name] ?? 0] as const);
  if (!flags.json) {
    print(`Adapter: ${adapter}${software ? " (software: kernels run on the CPU)" : ""}\n`);
    print(`${columns(limits.map(([name, value]) => [name, grouped(value)]))}\n`);
  }
  const checks: Outcome[] = [];
  for (const check of everyCheck) {
    {
      using progress = new ProgressDisplay();
      progress.status(`checking ${check.name}`);
      checks.push(await attempt(gpu, check));
    }
    const { ok, error } = checks[checks.length - 1];
    if (!flags.json) print(ok ? `ok      ${check.name}` : `FAILED  ${check.name}: ${error}`);
  }
  const ok = checks.every((check) => check.ok);
  if (flags.json) printJson({ adapter, software, limits: Object.fromEntries(limits), checks, ok });
  return ok ? 0 : 1;
}
