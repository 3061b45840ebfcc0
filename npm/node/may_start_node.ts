import process from "node:process";
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";
import { requireFrom } from "./packages.ts";

const FORBIDDEN = "kiln: no child process";

/** Elsewhere the executable is no plain Node, may not be started, or has a WebGPU of its own. */
export function mayStartNode(): boolean {
  if (["electron", "bun", "deno", "pkg"].some((name) => name in process.versions)) return false;
  if (getEnvironmentData(FORBIDDEN)) return false;
  if (process.permission && !process.permission.has("child")) return false;
  try {
    return !requireFrom(process.execPath)("node:sea").isSea();
  } catch {
    return true;
  }
}

/** A thread that is started without its parent's options would not know of its permissions. */
export function tellNewThreads(): void {
  if (!mayStartNode()) setEnvironmentData(FORBIDDEN, true);
}
