import { assertEquals, assertMatch } from "@std/assert";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { CURVE_NAMES, fixture, runPeer } from "../groth16/support.ts";
import { longTest } from "../support/long.ts";
import { serveFolder } from "../support/serve.ts";
import { ROOT, runDeno, scratchFolder } from "../support/tasks.ts";

const CALLS = CURVE_NAMES.map((name) => fixture(name))
  .map(({ key, publicSignals, proof }) => [key, publicSignals, proof]);

const PROGRAM = `import { verify } from "${pathToFileURL(join(ROOT, "mod.ts"))}";
  export async function run() {
    const verdicts = ${JSON.stringify(CALLS)}.map((call) => verify(...call).catch(String));
    return { verdicts: await Promise.all(verdicts) };
  }`;

longTest(
  "a bundle verifies on both curves in a page, or names the policy that stops it",
  async () => {
    using folder = scratchFolder();
    await Deno.writeTextFile(folder.file("program.js"), PROGRAM);
    const bundle = ["bundle", "--no-config", "--platform=browser", folder.file("program.js")];
    await Deno.writeTextFile(folder.file("page.js"), await runDeno(bundle));
    await using server = serveFolder(folder.path);
    async function verdictsUnder(sources: string) {
      await Deno.writeTextFile(
        folder.file("index.html"),
        `<!DOCTYPE html><meta http-equiv="Content-Security-Policy" content="script-src ${sources}">`,
      );
      return JSON.parse(await runPeer("chromium.mjs", [server.url, "--no-webgpu"])).verdicts;
    }
    assertEquals(await verdictsUnder("'self' 'wasm-unsafe-eval'"), [true, true]);
    for (const verdict of await verdictsUnder("'self'")) {
      assertMatch(String(verdict), /^KilnError: .* needs WebAssembly.*'wasm-unsafe-eval'/);
    }
  },
);
