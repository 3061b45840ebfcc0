/** Opens the device as the environment asks. */
import { InputError } from "../../src/gpu/errors.ts";
import { Gpu, type GpuOptions } from "../../src/gpu/gpu.ts";
import { type DeviceProfile, type ProfileOption, requireProfile } from "../../src/gpu/profile.ts";
import { hostStep, Trace } from "../../src/gpu/trace.ts";
import { type ExactJson, isRecord, parseExactJson } from "../../src/io/exact_json.ts";
import { suggest, within } from "../../src/io/input_errors.ts";
import { variable } from "./environment.ts";
import { files, readText } from "./files.ts";

const PROFILE_VERSION = 1;
const MAX_PROFILE_BYTES = 1 << 16;
const BUILT_IN = ["hardware", "software"] as const;

/** A profile as its file holds it. */
export function storedProfile(profile: DeviceProfile): DeviceProfile & { version: number } {
  return { version: PROFILE_VERSION, ...profile };
}

function withNumbers(json: ExactJson): unknown {
  if (!isRecord(json)) return typeof json === "bigint" ? Number(json) : json;
  return Object.fromEntries(Object.entries(json).map(([key, each]) => [key, withNumbers(each)]));
}

export function parseProfile(text: string): ProfileOption {
  const json = withNumbers(parseExactJson(text));
  if (!isRecord(json)) throw new InputError('expected an object, such as {"base": "hardware"}');
  const { version = PROFILE_VERSION, ...profile } = json;
  if (version !== PROFILE_VERSION) {
    const found = typeof version === "number"
      ? `version ${version}`
      : "a version that is no number";
    throw new InputError(`expected a profile of version ${PROFILE_VERSION}, found ${found}`);
  }
  requireProfile(profile);
  return profile;
}

/** What KILN_PROFILE asks for: a built-in profile, or a file. */
async function askedProfile(): Promise<ProfileOption | undefined> {
  const value = variable("KILN_PROFILE");
  if (!value) return undefined;
  const builtIn = BUILT_IN.find((name) => name === value);
  if (builtIn) return builtIn;
  if (!await files.exists(value)) {
    const hint = suggest(value, BUILT_IN);
    throw new InputError(`expected hardware, software or a JSON file, found "${value}"${hint}`);
  }
  const text = await readText(value, MAX_PROFILE_BYTES);
  return await within(value, () => parseProfile(text));
}

/** A trace for the device, if either file is asked for. It opens with the time until now. */
export function traceFor(flags: { trace?: string; report?: string }): Trace | undefined {
  if (!flags.trace && !flags.report) return undefined;
  const trace = new Trace();
  trace.add({ track: "host", name: "starting", start: 0, end: performance.now() });
  return trace;
}

export function openGpu(options: GpuOptions = {}): Promise<Gpu> {
  return within(
    "KILN_PROFILE",
    () =>
      hostStep(
        options.trace,
        "opening the device",
        async () => Gpu.open({ profile: await askedProfile(), ...options }),
      ),
  );
}
