import { existsSync } from "node:fs";
import { join } from "node:path";
import { CURRENT_MESA } from "../configurations/configurations.ts";
import { ROOT, runProgram, runTask } from "../support/tasks.ts";
import { readProjectFile } from "../support/tree.ts";

export const SWIFTSHADER = ["/usr/lib/chromium", "/usr/lib/chromium-browser", "/opt/google/chrome"]
  .map((folder) => join(folder, "vk_swiftshader_icd.json")).find(existsSync);

/** Dawn refuses older Mesa, so it runs on a current one, or on the SwiftShader that comes with Chromium. */
export function dawnEnvironment(): Record<string, string> {
  const driver = Deno.env.get("VK_ICD_FILENAMES") ?? CURRENT_MESA ?? SWIFTSHADER;
  return driver ? { VK_ICD_FILENAMES: driver } : {};
}

/** Writes the three tarballs into `folder`. */
export async function pack(folder: string) {
  const { code, stderr } = await runTask(["pack", "--out", "."], { cwd: folder });
  if (code !== 0) throw new Error(stderr);
}

export const MANAGERS = {
  npm: ["npm", "install", "--no-audit", "--prefer-offline"],
  pnpm: [peerProgram("pnpm"), "install", "--prefer-offline"],
  yarn: [
    peerProgram("yarn"),
    "install",
    "--prefer-offline",
    "--non-interactive",
    "--ignore-engines",
  ],
};

export type Manager = keyof typeof MANAGERS;

export function peerProgram(name: string) {
  return join(ROOT, "tests/peers/node_modules/.bin", name);
}

/** The manual's line for a package manager, with `tarball` for its path. */
export function overrideFor(manager: Manager, tarball: string): object {
  const key = { npm: "overrides", pnpm: "pnpm", yarn: "resolutions" }[manager];
  const [line] = new RegExp(`\\{ "${key}": .*hybrid.*\\}`).exec(readProjectFile("docs/npm.md"))!;
  return JSON.parse(line.replace(/file:[^"]*/, `file:${tarball}`));
}

/** Makes `folder` an application with this package.json. No install script is run. */
export async function install(folder: string, manifest: object, manager: Manager = "npm") {
  await Deno.mkdir(folder, { recursive: true });
  const text = JSON.stringify({ private: true, type: "module", ...manifest });
  await Deno.writeTextFile(join(folder, "package.json"), text);
  const [program, ...args] = MANAGERS[manager];
  // Yarn has a registry of its own, and would not follow npm to a mirror.
  const env = { YARN_REGISTRY: (await runProgram("npm", ["config", "get", "registry"])).trim() };
  await runProgram(program, [...args, "--ignore-scripts"], { cwd: folder, env });
}
