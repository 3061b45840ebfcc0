import { blamesKernels, causeOfFallback } from "../curves/fallback.ts";
import { GpuError, messageOf, requireInteger } from "../gpu/errors.ts";
import { Gpu } from "../gpu/gpu.ts";
import type { DeviceProfile } from "../gpu/profile.ts";
import { oneOf } from "../io/input_errors.ts";
import { type Entrant, improve, type Subject, type TuningTrial } from "./tuning/contest.ts";
import { SUBJECTS } from "./tuning/subjects.ts";

/** Options of {@linkcode tuneDevice}. */
export interface TuneOptions {
  /** The work to tune for, by default all. */
  readonly only?: readonly ("g1" | "g2" | "ntt" | "oracle")[];
  /** Times sums of 2^`bits` points: 8 to 20, by default 18, or 16 under the software profile. */
  readonly bits?: number;
  /** Called after each trial. */
  readonly onTrial?: (trial: TuningTrial) => void;
}

/** Each profile has a device of its own. */
async function enter(subject: Subject, profile: DeviceProfile): Promise<Entrant> {
  using unfinished = new DisposableStack();
  const gpu = unfinished.use(await Gpu.open({ profile }));
  // Either fallback would time the 32-bit kernels under the other's name.
  if (profile.field.int64 && !gpu.profile.field.int64) {
    throw new GpuError("the device has no 64-bit integers");
  }
  const run = await subject.prepare(gpu);
  await run();
  const fault = causeOfFallback(gpu);
  if (fault) throw fault;
  const owned = unfinished.move();
  return {
    async time(): Promise<number> {
      const start = performance.now();
      await run();
      return performance.now() - start;
    },
    [Symbol.dispose]: () => owned.dispose(),
  };
}

function withInt64(profile: DeviceProfile, int64: boolean): DeviceProfile {
  return { ...profile, field: { ...profile.field, int64 } };
}

async function tuneFor(
  subject: Subject,
  start: DeviceProfile,
  onTrial: (trial: TuningTrial) => void,
): Promise<DeviceProfile> {
  const contest = (profile: DeviceProfile, choices: Subject["choices"]): Promise<DeviceProfile> =>
    improve(profile, { choices, enter: (each) => enter(subject, each), onTrial });
  const portable = withInt64(start, false);
  const best = subject.portableChoices ? await contest(portable, subject.portableChoices) : start;
  try {
    return await contest(withInt64(best, start.field.int64), subject.choices);
  } catch (error) {
    if (!start.field.int64 || !blamesKernels(error)) throw error;
    onTrial({ key: "field.int64", value: true, ratio: null, kept: false, error: messageOf(error) });
    const others = subject.choices.filter(([, name]) => name !== "int64");
    return await contest(withInt64(best, false), others);
  }
}

/**
 * Times variants of the kernels, starting from the device's profile, and returns the best as a
 * `profile` for `Gpu.open`. Sections that it does not tune are left out, so that they follow the
 * built-in profile of a later release.
 *
 * @param gpu Only its profile is used: each variant is timed on a device of its own.
 * @param options The work to tune for, its size, and progress.
 * @throws {InputError} when `bits` is out of range, or `only` names unknown work.
 * @throws {SelfTestError} when the starting profile's kernels give a wrong answer. A variant that
 *   fails is only reported to `onTrial`.
 * @throws {OutOfMemoryError} when the device cannot hold the work under the starting profile.
 */
export async function tuneDevice(
  gpu: Gpu,
  { only, bits = gpu.profile.base === "software" ? 16 : 18, onTrial = () => {} }: TuneOptions = {},
): Promise<Pick<DeviceProfile, "base" | "field" | "msm" | "ntt" | "oracle">> {
  requireInteger("bits", bits, [8, 20]);
  const all = Object.keys(SUBJECTS) as (keyof typeof SUBJECTS)[];
  let { profile } = gpu;
  for (const name of new Set(only?.map((name) => oneOf("a subject", name, all)) ?? all)) {
    profile = await tuneFor(SUBJECTS[name](2 ** bits), profile, onTrial);
  }
  const { base, field, msm, ntt, oracle } = profile;
  return { base, field, msm, ntt, oracle };
}
