/** The ways to run a suite of kernel tests. Each resolves with how many it found, or throws. */
import { assert, assertEquals } from "@std/assert";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { passDoctor } from "../doctor/doctor.ts";
import { serveFolder } from "../support/serve.ts";
import { ROOT, runDeno, runProgram, scratchFolder } from "../support/tasks.ts";
import { kernelTestFiles } from "../support/tree.ts";

/** Elsewhere Deno has one back end. */
export const LINUX = Deno.build.os === "linux";
export const VULKAN: Record<string, string> = LINUX ? { DENO_WEBGPU_BACKEND: "vulkan" } : {};

/** The Vulkan manifest of a current build of Mesa's software driver, which bootstrap.sh provides. */
export const CURRENT_MESA = Deno.env.get("KILN_CURRENT_MESA") || undefined;

/** KILN_SUITE names files to run in place of all. Their long tests then run everywhere too. */
export const ONLY = Deno.env.get("KILN_SUITE")?.split(",");
export const SUITE = ONLY ?? kernelTestFiles();

export async function runInDeno(args: readonly string[], env: Record<string, string>) {
  const permissions = ["--allow-read", "--allow-env"];
  const output = await runDeno(["test", "--no-check", ...permissions, ...args], { env });
  const counts = /^ok \|.*/m.exec(output)![0].matchAll(/(\d+) (?:passed|ignored|filtered out)/g);
  return [...counts].reduce((sum, [, count]) => sum + Number(count), 0);
}

export function registeredTests() {
  return runInDeno(["--filter", "no test has this name", ...SUITE], {});
}

export async function passKernelTests(env: Record<string, string>) {
  const found = await runInDeno(SUITE, { KILN_TESTS: ONLY ? "all" : "quick", ...env });
  assertEquals(found, await registeredTests());
}

export async function passIn(env: Record<string, string>) {
  await passKernelTests(env);
  if (!ONLY) assertEquals((await passDoctor(env)).profile.base, env.KILN_PROFILE);
}

export async function runInChromium(files: readonly string[], { long = false } = {}) {
  using site = scratchFolder();
  const url = (path: string) => JSON.stringify(pathToFileURL(resolve(ROOT, path)));
  const entry = files.map((path) => `import ${url(path)};\n`).join("") +
    `import { runTests } from ${url("tests/configurations/page_platform.ts")};
    export const run = () => runTests(${long});`;
  await Deno.writeTextFile(site.file("entry.ts"), entry);
  await runDeno([
    ...["bundle", "--platform=browser", "--import-map", "tests/configurations/page_imports.json"],
    ...["--no-lock", "--output", site.file("page.js"), site.file("entry.ts")],
  ]);
  await Deno.writeTextFile(site.file("index.html"), "<!DOCTYPE html><title>Kiln</title>");
  await using server = serveFolder(site.path, ROOT);
  const { outcomes, registered } = JSON.parse(
    await runProgram("node", ["tests/peers/chromium.mjs", server.url]),
  );
  assertEquals(outcomes.filter(({ error }: { error?: string }) => error), []);
  assert(outcomes.length > 0);
  const slow = outcomes.filter(({ ms }: { ms: number }) => ms > 15_000);
  if (slow.length > 0) console.log("The slowest in Chromium:", slow);
  return registered as number;
}
