import { InputError } from "../../src/gpu/errors.ts";
import { Gpu } from "../../src/gpu/gpu.ts";
import type { DeviceProfile } from "../../src/gpu/profile.ts";
import { oneOf } from "../../src/io/input_errors.ts";
import { integerFlag, parseArguments } from "../lib/arguments.ts";
import { openGpu } from "../lib/device.ts";
import { files, removeFile } from "../lib/files.ts";
import { identityOf, storedProfile, tunedProfilePath } from "../lib/profile_file.ts";
import { print, printJson } from "../lib/terminal.ts";
import { type Entrant, improve, type Subject, type Trial } from "../tuning/contest.ts";
import { SUBJECTS } from "../tuning/subjects.ts";

const NAMES = Object.keys(SUBJECTS) as (keyof typeof SUBJECTS)[];

export const help = `Usage: tune [OPTIONS]

Times variants of the kernels on this adapter, and saves the best as the profile that later commands
load. Leave the machine idle meanwhile. KILN_PROFILE gives the profile to start from.

  --only NAME   tune just ${NAMES.join(", ")}; may be repeated, and the rest stay as they were tuned
  --size N      time sums of 2^N points (default 18, or 16 on a software adapter)
  --forget      delete the saved profile
  --json        print the result as one JSON object`;

const KINDS = { only: "values", size: "value", forget: "switch", json: "switch" } as const;

/** Each profile has a device of its own. */
async function enter(subject: Subject, profile: DeviceProfile): Promise<Entrant> {
  using unfinished = new DisposableStack();
  const run = await subject.prepare(unfinished.use(await Gpu.open({ profile })));
  await run();
  return Object.assign(unfinished.move(), {
    async time(): Promise<number> {
      const start = performance.now();
      await run();
      return performance.now() - start;
    },
  });
}

function describe({ key, value, ratio, kept, error }: Trial): string {
  const outcome = ratio === null ? `failed: ${error}` : `${ratio.toFixed(2)} of the time`;
  return `${`${key} = ${value}`.padEnd(30)}${outcome}${kept ? ", kept" : ""}`;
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
  const size = 2 ** (bits ?? (gpu.adapter.software ? 16 : 18));
  const trials: Trial[] = [];
  let { profile } = gpu;
  if (!flags.json) print(`Adapter: ${gpu.adapter.name}\n`);
  for (const name of only.length > 0 ? new Set(only) : NAMES) {
    const subject = SUBJECTS[name](size);
    profile = await improve(profile, {
      choices: subject.choices,
      enter: (each) => enter(subject, each),
      onTrial(trial): void {
        trials.push(trial);
        if (!flags.json) print(describe(trial));
      },
    });
  }
  // The other sections are left out, so that they follow the built-in profile of a later release.
  const { base, field, msm, ntt, oracle } = profile;
  const saved = storedProfile({ tunedFor: await identityOf(gpu), base, field, msm, ntt, oracle });
  await files.write(path, `${JSON.stringify(saved, null, 2)}\n`);
  if (flags.json) printJson({ adapter: gpu.adapter.name, path, trials, profile: saved });
  else print(`\nSaved ${path}`);
  return 0;
}
