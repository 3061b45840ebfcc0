/** Opens the device as the environment asks. */
import { InputError } from "../../src/gpu/errors.ts";
import { Gpu, type GpuOptions } from "../../src/gpu/gpu.ts";
import type { DeviceProfile, ProfileOption } from "../../src/gpu/profile.ts";
import { hostStep, Trace } from "../../src/gpu/trace.ts";
import { suggest, within } from "../../src/io/input_errors.ts";
import { openTuned, parseProfile } from "../../src/runtime/stored_profile.ts";
import { variable } from "./environment.ts";
import { files } from "../../src/workloads/host/files.ts";
import { BUILT_IN, identityOf, readProfile, tunedProfilePath } from "./profile_file.ts";
import { tell } from "./terminal.ts";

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
  const text = await readProfile(value);
  return await within(value, () => parseProfile(text).profile);
}

/** Opens the device with the profile that `tune` saved, if that is sound and is for this device. */
async function openSaved(options: GpuOptions): Promise<Gpu | undefined> {
  const path = tunedProfilePath();
  if (!path || Deno.permissions.querySync({ name: "read", path }).state !== "granted") return;
  if (!await files.exists(path)) return;
  try {
    const text = await readProfile(path);
    return await within(path, () => openTuned(text, identityOf, options));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    tell(`The tuned profile is ignored. ${error.message}. Run tune again, or tune --forget.`);
  }
}

/** A trace for the device, if either file is asked for. It opens with the time until now. */
export function traceFor(flags: { trace?: string; report?: string }): Trace | undefined {
  if (!flags.trace && !flags.report) return undefined;
  const trace = new Trace();
  trace.add({ track: "host", name: "starting", start: 0, end: performance.now() });
  return trace;
}

/** The profile is KILN_PROFILE's, or else the tuned one, or else the adapter's built-in one. */
export function openGpu(
  { tuned = true, ...options }: GpuOptions & { tuned?: boolean } = {},
): Promise<Gpu> {
  async function open(): Promise<Gpu> {
    const profile = await askedProfile();
    const gpu = tuned && !profile ? await openSaved(options) : undefined;
    return gpu ?? await Gpu.open({ profile, ...options });
  }
  return within("KILN_PROFILE", () => hostStep(options.trace, "opening the device", open));
}

/** For a command whose Workers open the device: a machine with none must say so before it takes jobs. */
export async function describeDevice(): Promise<{ adapter: string; profile: DeviceProfile }> {
  using gpu = await openGpu();
  return { adapter: gpu.adapter.name, profile: gpu.profile };
}
