/** Improves a profile one key at a time, by timing each other value in turn with the best so far. */
import { KilnError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { DeviceProfile } from "../../gpu/profile.ts";

type Section = "field" | "msm" | "ntt" | "oracle";
type Choice = {
  [S in Section]: readonly [S, keyof DeviceProfile[S], readonly (number | boolean)[]];
}[Section];

export interface Subject {
  /** Sets the work up, which also runs its kernels' self-test. It lasts as long as the device. */
  prepare(gpu: Gpu): Promise<() => Promise<unknown>>;
  /** What matters only without 64-bit integers. It goes first, so that they meet the best rival. */
  readonly portableChoices?: readonly Choice[];
  readonly choices: readonly Choice[];
}

/** A profile that is ready to be timed. */
export interface Entrant extends Disposable {
  /** The milliseconds of one run. */
  time(): Promise<number>;
}

/** One value that was tried for one key of the profile. */
export interface TuningTrial {
  /** The key, such as `"msm.workgroupSize"`. */
  readonly key: string;
  /** The value. */
  readonly value: number | boolean;
  /** Its time over the best's so far, or `null` if it could not run. */
  readonly ratio: number | null;
  /** Whether it became the best. */
  readonly kept: boolean;
  /** Why it could not run. */
  readonly error?: string;
}

const ROUNDS = 5;
/** A smaller gain is taken for noise. */
const KEPT_RATIO = 0.95;

/** The median ratio, and the worst but one: a change must win nearly every round. */
async function ratios(challenger: Entrant, best: Entrant): Promise<[number, number]> {
  const found: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    found.push(await challenger.time() / await best.time());
  }
  found.sort((a, b) => a - b);
  return [found[ROUNDS >> 1], found[ROUNDS - 2]];
}

export async function improve(
  profile: DeviceProfile,
  { choices, enter, onTrial }: {
    choices: readonly Choice[];
    enter(profile: DeviceProfile): Promise<Entrant>;
    onTrial(trial: TuningTrial): void;
  },
): Promise<DeviceProfile> {
  let best = await enter(profile);
  try {
    for (const [section, name, values] of choices) {
      const key = `${section}.${name}`;
      for (const value of values.filter((each) => each !== Reflect.get(profile[section], name))) {
        const changed = { ...profile, [section]: { ...profile[section], [name]: value } };
        let other: Entrant | undefined;
        try {
          other = await enter(changed);
          const [ratio, worse] = await ratios(other, best);
          const kept = worse < KEPT_RATIO;
          if (kept) [best, other, profile] = [other, best, changed];
          onTrial({ key, value, ratio, kept });
        } catch (error) {
          if (!(error instanceof KilnError)) throw error;
          onTrial({ key, value, ratio: null, kept: false, error: error.message });
        } finally {
          other?.[Symbol.dispose]();
        }
      }
    }
    return profile;
  } finally {
    best[Symbol.dispose]();
  }
}
