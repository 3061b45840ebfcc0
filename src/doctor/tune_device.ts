import { blamesKernels, causeOfFallback } from "../curves/fallback.ts";
import { GpuError, messageOf } from "../gpu/errors.ts";
import { Gpu } from "../gpu/gpu.ts";
import { among, CALLBACK, checkOptions, listOf, type Rules, whole } from "../gpu/options.ts";
import type { DeviceProfile } from "../gpu/profile.ts";
import { CALL_RULES, type CallOptions, heed, reporter } from "../gpu/progress.ts";
import { type Entrant, improve, type Subject, type TuningTrial } from "./tuning/contest.ts";
import { SUBJECTS } from "./tuning/subjects.ts";

/** Options of {@linkcode tuneDevice}. `onProgress` is called after each trial. */
export interface TuneOptions extends CallOptions<TuningTrial> {
  /**
   * The work to tune for.
   *
   * @default all of it
   */
  readonly only?: readonly ("g1" | "g2" | "ntt" | "oracle")[];
  /**
   * Times sums of 2^`bits` points: 8 to 20.
   *
   * @default 18, or 16 under the software profile
   */
  readonly bits?: number;
  /**
   * Called after each trial.
   *
   * @deprecated Use `onProgress`.
   */
  readonly onTrial?: (trial: TuningTrial) => void;
}

const SUBJECT_NAMES = ["g1", "g2", "ntt", "oracle"] as const;

const RULES: Rules<TuneOptions> = {
  ...CALL_RULES,
  only: listOf(among(...SUBJECT_NAMES)),
  bits: whole(8, 20),
  onTrial: CALLBACK,
};

/** Each profile has a device of its own. */
async function enter(
  subject: Subject,
  profile: DeviceProfile,
  signal?: AbortSignal,
): Promise<Entrant> {
  await heed(signal);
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
      await heed(signal);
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
  options: TuneOptions,
): Promise<DeviceProfile> {
  const onTrial = reporter(options, options.onTrial);
  const contest = (profile: DeviceProfile, choices: Subject["choices"]): Promise<DeviceProfile> =>
    improve(profile, { choices, enter: (each) => enter(subject, each, options.signal), onTrial });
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
 *   fails is only reported to `onProgress`.
 * @throws {OutOfMemoryError} when the device cannot hold the work under the starting profile.
 */
export async function tuneDevice(
  gpu: Gpu,
  options: TuneOptions = {},
): Promise<Pick<DeviceProfile, "base" | "field" | "msm" | "ntt" | "oracle">> {
  options = checkOptions(options, RULES);
  const { only = SUBJECT_NAMES, bits = gpu.profile.base === "software" ? 16 : 18 } = options;
  let { profile } = gpu;
  for (const name of new Set(only)) {
    profile = await tuneFor(SUBJECTS[name](2 ** bits), profile, options);
  }
  const { base, field, msm, ntt, oracle } = profile;
  return { base, field, msm, ntt, oracle };
}
