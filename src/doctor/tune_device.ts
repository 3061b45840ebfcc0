import { requireInteger } from "../gpu/errors.ts";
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
  const run = await subject.prepare(unfinished.use(await Gpu.open({ profile })));
  await run();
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
    const subject = SUBJECTS[name](2 ** bits);
    const { choices } = subject;
    profile = await improve(profile, { choices, enter: (each) => enter(subject, each), onTrial });
  }
  const { base, field, msm, ntt, oracle } = profile;
  return { base, field, msm, ntt, oracle };
}
