import { checkDevice } from "../../src/doctor/check_device.ts";
import type { CheckOutcome } from "../../src/doctor/checks/check.ts";
import type { DeviceProfile } from "../../src/gpu/profile.ts";
import { parseArguments } from "../lib/arguments.ts";
import { openGpu } from "../lib/device.ts";
import { files } from "../../src/workloads/host/files.ts";
import { columns, grouped } from "../lib/format.ts";
import { storedProfile } from "../../src/runtime/stored_profile.ts";
import { print, printJson, ProgressDisplay } from "../lib/terminal.ts";

export const help = `Usage: doctor [--json] [--kernels FILE.json]

Shows the adapter, its limits and the profile, and checks each kernel family against a known answer.
The first run compiles every family, which takes a while. The exit status is 1 if a check fails.
KILN_PROFILE=hardware, software or FILE.json overrides the adapter's profile, here and in every task.

  --json               print the result as one JSON object, whose "profile" can be saved as such a file
  --kernels FILE.json  write the WGSL of every kernel, as [{name, code, entry}]`;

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

export async function main(args: string[]): Promise<number> {
  const { flags } = parseArguments(args, { json: "switch", kernels: "value" }, 0);
  using gpu = await openGpu({ portable: true });
  const { name: adapter, software } = gpu.adapter;
  const limits = LIMITS.map((name) => [name, gpu.device.limits[name] ?? 0] as const);
  if (!flags.json) {
    print(`Adapter: ${adapter}${software ? " (software: kernels run on the CPU)" : ""}\n`);
    print(`${columns(limits.map(([name, value]) => [name, grouped(value)]))}\n`);
    print(`${describeProfile(gpu.profile)}\n`);
  }
  const checks: CheckOutcome[] = [];
  using progress = new ProgressDisplay();
  const onStart = (name: string): void => progress.status(`checking ${name}`);
  for await (const outcome of checkDevice(gpu, { onStart })) {
    progress[Symbol.dispose]();
    checks.push(outcome);
    const { name, ok, error } = outcome;
    if (!flags.json) print(ok ? `ok      ${name}` : `FAILED  ${name}: ${error}`);
  }
  const ok = checks.every((check) => check.ok);
  const profile = storedProfile(gpu.profile);
  if (flags.json) {
    printJson({ adapter, software, limits: Object.fromEntries(limits), profile, checks, ok });
  }
  if (flags.kernels) {
    const kernels = (await gpu.kernels()).map(({ label: name, code, entry }) => ({
      name,
      code,
      entry,
    }));
    await files.write(flags.kernels, JSON.stringify(kernels));
  }
  return ok ? 0 : 1;
}
