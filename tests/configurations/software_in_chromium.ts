/** Runs a `deno bundle` build in headless Chromium, whose WGSL compiler and adapter are not Deno's. */
import { assertAlmostEquals, assertEquals } from "@std/assert";
import { join } from "node:path";
import { Oracle } from "../../mod.ts";
import { testGpu } from "../support/gpu.ts";
import { serveFolder } from "../support/serve.ts";
import { ROOT, runDeno, runProgram, scratchFolder } from "../support/tasks.ts";

const MODEL = "tests/oracle/fixtures/model.safetensors";

/** The modules must compile, and a search and the oracle must give the right answers. */
export async function checkInChromium(modules: readonly { name: string; code: string }[]) {
  using oracle = await Oracle.load(await testGpu(), await Deno.readFile(join(ROOT, MODEL)));
  const { vocabularies } = oracle.shape;
  const tokens = Array.from({ length: 15 }, (_, i) => vocabularies.map((size) => i * i % size))
    .flat();
  const batch = { length: 5, tokens, actions: [1, 4, 2, 3, 0, 1], weights: [3, 1, 2] };

  using site = scratchFolder();
  await runDeno([
    "bundle",
    "--platform=browser",
    "--output",
    site.file("page.js"),
    "tests/browser/page.ts",
  ]);
  await Deno.writeTextFile(site.file("index.html"), "<!DOCTYPE html><title>Kiln</title>");
  await Deno.writeTextFile(site.file("shaders.json"), JSON.stringify(modules));
  await Deno.writeTextFile(site.file("batch.json"), JSON.stringify(batch));
  await Deno.copyFile(join(ROOT, MODEL), site.file("model.safetensors"));
  await using server = serveFolder(site.path);
  const results = JSON.parse(await runProgram("node", ["tests/peers/chromium.mjs", server.url]));
  console.log(results.adapter, results.log);

  assertEquals(results.compilationErrors, []);
  assertEquals(results.searches, ["c5", "c5"]);
  (await oracle.query(batch)).mean.forEach((mean, i) =>
    assertAlmostEquals(results.oracleMean[i], mean, 1e-4)
  );
}
