/** A device profile as JSON: the format of `tune`'s file, of KILN_PROFILE and of the web page. */
import { InputError } from "../gpu/errors.ts";
import { Gpu, type GpuOptions } from "../gpu/gpu.ts";
import { type ProfileOption, requireProfile } from "../gpu/profile.ts";
import { type ExactJson, isRecord, parseExactJson } from "../io/exact_json.ts";

const PROFILE_VERSION = 1;

export interface ProfileFile {
  readonly profile: Exclude<ProfileOption, string>;
  readonly tunedFor?: unknown;
}

/**
 * A profile in its stored format, ready for `JSON.stringify`.
 *
 * @param profile What `tuneDevice` returned, or a device's whole profile.
 * @param tunedFor Any text that identifies the device, for {@linkcode openTuned} to compare.
 */
export function storedProfile<Profile extends Exclude<ProfileOption, string>>(
  profile: Profile,
  tunedFor?: string,
): Profile & { version: number; tunedFor?: string } {
  return { version: PROFILE_VERSION, ...tunedFor !== undefined && { tunedFor }, ...profile };
}

function withNumbers(json: ExactJson): unknown {
  if (!isRecord(json)) return typeof json === "bigint" ? Number(json) : json;
  return Object.fromEntries(Object.entries(json).map(([key, each]) => [key, withNumbers(each)]));
}

export function parseProfile(text: string): ProfileFile {
  const json = withNumbers(parseExactJson(text));
  if (!isRecord(json)) throw new InputError('expected an object, such as {"base": "hardware"}');
  const { version = PROFILE_VERSION, tunedFor, ...profile } = json;
  if (version !== PROFILE_VERSION) {
    const found = typeof version === "number"
      ? `version ${version}`
      : "a version that is no number";
    throw new InputError(`expected a profile of version ${PROFILE_VERSION}, found ${found}`);
  }
  requireProfile(profile);
  return { profile, tunedFor };
}

/**
 * Opens a device with a stored profile, if that was tuned for it.
 *
 * @param text The JSON of a {@linkcode storedProfile}.
 * @param identityOf Gives for a device what `tunedFor` was given when the profile was stored.
 * @param options As for `Gpu.open`.
 * @throws {InputError} when the profile is malformed, of another version or for another device.
 * @throws {NoAdapterError} when WebGPU is missing or too old, or offers no adapter.
 */
export async function openTuned(
  text: string,
  identityOf: (gpu: Gpu) => string | Promise<string>,
  options: Omit<GpuOptions, "profile"> = {},
): Promise<Gpu> {
  const { profile, tunedFor } = parseProfile(text);
  const gpu = await Gpu.open({ ...options, profile });
  if (tunedFor === await identityOf(gpu)) return gpu;
  gpu[Symbol.dispose]();
  throw new InputError("it is for another adapter, driver or version of the runtime");
}
