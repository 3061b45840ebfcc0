/** Where the commands find a profile, and how they know whose it is. */
import { join } from "node:path";
import type { Gpu } from "../../src/gpu/gpu.ts";
import { variable } from "./environment.ts";
import { readText } from "../../src/workloads/host/files.ts";

/** What KILN_PROFILE may name in place of a file. */
export const BUILT_IN = ["hardware", "software"] as const;

const MAX_PROFILE_BYTES = 1 << 16;

export function readProfile(path: string): Promise<string> {
  return readText(path, MAX_PROFILE_BYTES);
}

/**
 * Deno's version counts too, because its translator writes the code that the driver is given. WebGPU
 * gives no driver's version, so an update that keeps its IDs, features and limits goes unnoticed.
 */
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
