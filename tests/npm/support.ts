import { existsSync } from "node:fs";
import { join } from "node:path";
import { CURRENT_MESA } from "../configurations/configurations.ts";
import { runProgram, runTask } from "../support/tasks.ts";

/** Dawn refuses older Mesa, so it runs on a current one, or on the SwiftShader that comes with Chromium. */
export function dawnEnvironment(): Record<string, string> {
  const driver = Deno.env.get("VK_ICD_FILENAMES") ?? CURRENT_MESA ??
    ["/usr/lib/chromium", "/usr/lib/chromium-browser", "/opt/google/chrome"]
      .map((folder) => join(folder, "vk_swiftshader_icd.json")).find(existsSync);
  return driver ? { VK_ICD_FILENAMES: driver } : {};
}

/** Makes `folder` an application with this package.json, beside freshly packed tarballs. */
export async function installApplication(folder: string, manifest: object) {
  const { code, stderr } = await runTask(["pack", "--out", "."], { cwd: folder });
  if (code !== 0) throw new Error(stderr);
  const text = JSON.stringify({ private: true, type: "module", ...manifest });
  await Deno.writeTextFile(join(folder, "package.json"), text);
  await runProgram("npm", ["install", "--ignore-scripts", "--no-audit", "--prefer-offline"], {
    cwd: folder,
  });
}
