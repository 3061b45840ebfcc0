import process from "node:process";
import { requireFrom } from "./packages.ts";

/** Elsewhere the executable is no plain Node, may not be started, or has a WebGPU of its own. */
export function mayStartNode(): boolean {
  if (["electron", "bun", "deno", "pkg"].some((name) => name in process.versions)) return false;
  if (process.permission && !process.permission.has("child")) return false;
  try {
    return !requireFrom(process.execPath)("node:sea").isSea();
  } catch {
    return true;
  }
}
