import { tuneDevice } from "../../src/doctor/tune_device.ts";
import type { TuningTrial } from "../../src/doctor/tuning/contest.ts";
import { SUBJECTS } from "../../src/doctor/tuning/subjects.ts";
import { InputError } from "../../src/gpu/errors.ts";
import { oneOf } from "../../src/io/input_errors.ts";
import { storedProfile } from "../../src/runtime/stored_profile.ts";
import { integerFlag, parseArguments } from "../lib/arguments.ts";
import { openGpu } from "../lib/device.ts";
import { files, removeFile } from "../../src/workloads/host/files.ts";
import { identityOf, tunedProfilePath } from "../lib/profile_file.ts";
import { print, printJson } from "../lib/terminal.ts";

const NAMES = Object.keys(SUBJECTS) as (keyof typeof SUBJECTS)[];

export const help = `Usage: tune [OPTIONS]

Times variants of the kernels on this adapter, and saves the best as the profile that later commands
load. Leave the machine idle meanwhile. KILN_PROFILE gives the profile to start from.

  --only NAME   tune just ${NAMES.join(", ")}; may be repeated, and the rest stay as they were tuned
  --size N      time sums of 2^N points (default 18, or 16 under the software profile)
  --forget      delete the saved profile
  --json        print the result as one JSON object`;

const KINDS = { only: "values", size: "value", forget: "switch", json: "switch" } as const;

function describe({ key, value, ratio, kept, error }: TuningTrial): string {
  const outcome = ratio === null ? `failed: ${error}` : `${ratio.toFixed(2)} of the time`;
  return `${`${key} = ${value}`.padEnd(32)}${outcome}${kept ? ", kept" : ""}`;
}

export async function main(args: string[]): Promise<number> {
  const { flags } = parseArguments(args, KINDS, 0);
  const only = flags.only.map((name) => oneOf("--only", name, NAMES));
  const bits = integerFlag("size", flags.size, [8, 20]);
  const path = tunedProfilePath();
  if (!path) {
    throw new InputError("there is nowhere to keep a profile: set XDG_CONFIG_HOME or HOME");
  }
  if (flags.forget) {
    const forgotten = await files.exists(path);
    if (forgotten) await removeFile(path);
    if (flags.json) printJson({ path, forgotten });
    else print(forgotten ? `Deleted ${path}` : "No profile was saved.");
    return 0;
  }

  using gpu = await openGpu({ tuned: only.length > 0 });
  const trials: TuningTrial[] = [];
  if (!flags.json) print(`Adapter: ${gpu.adapter.name}\n`);
  const profile = await tuneDevice(gpu, {
    only: only.length > 0 ? only : undefined,
    bits,
    onProgress(trial): void {
      trials.push(trial);
      if (!flags.json) print(describe(trial));
    },
  });
  const saved = storedProfile(profile, await identityOf(gpu));
  await files.write(path, `${JSON.stringify(saved, null, 2)}\n`);
  if (flags.json) printJson({ adapter: gpu.adapter.name, path, trials, profile: saved });
  else print(`\nSaved ${path}`);
  return 0;
}
