/** The profile that tuning left in this browser. It has the format of the `tune` task's file. */
import {
  Gpu,
  InputError,
  openTuned,
  type ProfileOption,
  storedProfile,
} from "../../src/runtime/mod.ts";

const KEY = "kiln.profile";

/** The stored text. Workers have no storage, so the page passes it on. */
export type Tuned = string | null;

export function loadTuned(): Tuned {
  try {
    return localStorage.getItem(KEY);
  } catch {
    return null;
  }
}

export function storeTuned(tuned: Tuned): void {
  if (tuned === null) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, tuned);
}

function identityOf({ adapter, driver }: Gpu): string {
  return `${adapter.name}, ${driver}, ${navigator.userAgent}`;
}

export function tunedText(gpu: Gpu, profile: Exclude<ProfileOption, string>): string {
  return JSON.stringify(storedProfile(profile, identityOf(gpu)));
}

/** Uses the tuned profile only if it is sound, and for this adapter and browser. */
export async function openGpu(tuned: Tuned): Promise<{ gpu: Gpu; tuned: boolean }> {
  try {
    if (tuned) return { gpu: await openTuned(tuned, identityOf), tuned: true };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return { gpu: await Gpu.open(), tuned: false };
}
