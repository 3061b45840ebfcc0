/** The ways to run a suite of kernel tests. Each resolves with how many passed, or throws. */
import { assert, assertEquals } from "@std/assert";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { serveFolder } from "../support/serve.ts";
import { ROOT, runDeno, runProgram, scratchFolder } from "../support/tasks.ts";

/** Elsewhere Deno has one back end. */
const LINUX = Deno.build.os === "linux";
const VULKAN: Record<string, string> = LINUX ? { DENO_WEBGPU_BACKEND: "vulkan" } : {};

/** The Vulkan manifest of a current build of Mesa's software driver, which bootstrap.sh provides. */
export const CURRENT_MESA = Deno.env.get("KILN_CURRENT_MESA") || undefined;

export const SOFTWARE = "Vulkan with the software profile";
export const HARDWARE = "Vulkan with the hardware profile";

export const DENO_CONFIGURATIONS: Record<string, Record<string, string>> = {
  [SOFTWARE]: { ...VULKAN, KILN_PROFILE: "software" },
  [HARDWARE]: { ...VULKAN, KILN_PROFILE: "hardware" },
  ...LINUX && { "OpenGL": { DENO_WEBGPU_BACKEND: "gl", KILN_PROFILE: "software" } },
  ...CURRENT_MESA && {
    "current Mesa": { ...VULKAN, VK_ICD_FILENAMES: CURRENT_MESA, KILN_PROFILE: "software" },
  },
};

export async function runInDeno(files: readonly string[], env: Record<string, string>) {
  const permissions = ["--allow-read", "--allow-env"];
  const output = await runDeno(["test", "--no-check", ...permissions, ...files], { env });
  return Number(/^ok \| (\d+) passed/m.exec(output)![1]);
}

export async function runInChromium(files: readonly string[]) {
  using site = scratchFolder();
  const url = (path: string) => JSON.stringify(pathToFileURL(resolve(ROOT, path)));
  const entry = files.map((path) => `import ${url(path)};\n`).join("") +
    `export { run } from ${url("tests/configurations/page_platform.ts")};`;
  await Deno.writeTextFile(site.file("entry.ts"), entry);
  await runDeno([
    ...["bundle", "--platform=browser", "--import-map", "tests/configurations/page_imports.json"],
    ...["--no-lock", "--output", site.file("page.js"), site.file("entry.ts")],
  ]);
  await Deno.writeTextFile(site.file("index.html"), "<!DOCTYPE html><title>Kiln</title>");
  await using server = serveFolder(site.path, ROOT);
  const { outcomes } = JSON.parse(
    await runProgram("node", ["tests/peers/chromium.mjs", server.url]),
  );
  assertEquals(outcomes.filter(({ error }: { error?: string }) => error), []);
  assert(outcomes.length > 0);
  return outcomes.length as number;
}
