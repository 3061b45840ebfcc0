/** A profile as JSON, and the one that `tune` saves for the user. */
import { join } from "node:path";
import { InputError } from "../../src/gpu/errors.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import { type ProfileOption, requireProfile } from "../../src/gpu/profile.ts";
import { type ExactJson, isRecord, parseExactJson } from "../../src/io/exact_json.ts";
import { within } from "../../src/io/input_errors.ts";
import { variable } from "./environment.ts";
import { readText } from "./files.ts";

/** What KILN_PROFILE may name in place of a file. */
export const BUILT_IN = ["hardware", "software"] as const;

const PROFILE_VERSION = 1;
const MAX_PROFILE_BYTES = 1 << 16;

export type ProfileChanges = Exclude<ProfileOption, string>;

export interface ProfileFile {
  readonly profile: ProfileChanges;
  /** In a tuned profile, the {@linkcode identityOf} its device. */
  readonly tunedFor?: unknown;
}

export function storedProfile<Profile extends ProfileChanges>(
  profile: Profile,
): Profile & { version: number } {
  return { version: PROFILE_VERSION, ...profile };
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

export async function readProfile(path: string): Promise<ProfileFile> {
  const text = await readText(path, MAX_PROFILE_BYTES);
  return await within(path, () => parseProfile(text));
}

/** Deno's version counts too, because its translator writes the code that the driver is given. */
export async function identityOf({ adapter, driver }: Gpu): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(driver));
  const hash = new Uint8Array(digest, 0, 8).toHex();
  return `${adapter.name}, driver ${hash}, Deno ${Deno.version.deno}`;
}

/** Where the tuned profile belongs, unless the variables that tell may not be read. */
export function tunedProfilePath(): string | undefined {
  const home = variable("HOME");
  const settings = variable("XDG_CONFIG_HOME") || variable("APPDATA") ||
    home && join(home, ".config");
  return settings ? join(settings, "kiln", "profile.json") : undefined;
}
