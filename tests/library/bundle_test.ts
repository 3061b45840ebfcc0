/** A user's own minified bundle, in an engine that is like Safari 26's in what it lacks. */
import { assert, assertEquals } from "@std/assert";
import { transform } from "npm:esbuild@0.28.2";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as kiln from "../../mod.ts";
import { longTest } from "../support/long.ts";
import { ROOT, runDeno, scratchFolder } from "../support/tasks.ts";

const ERRORS = Object.keys(kiln).filter((name) => name.endsWith("Error"));

const PROGRAM = `import * as kiln from "${pathToFileURL(join(ROOT, "mod.ts"))}";
  let kept;
  {
    using gpu = kept = await kiln.Gpu.open();
    using forest = await kiln.Forest.create(gpu, kiln.CONNECT_FOUR, { roots: 1, simulations: 4 });
    await forest.reset([new Uint8Array(forest.stateBytes)]);
    const [{ actions }] = await forest.search();
    console.log(actions.join(""));
  }
  console.log(kept.lost, [${ERRORS.map((name) => `new kiln.${name}("").name`)}].join());`;

/** A real Symbol.dispose cannot be deleted, so the bundle gets another Symbol. */
const LIKE_SAFARI = `const { Symbol: real } = globalThis;
  globalThis.Symbol = (description) => real(description);
  for (const key of Object.getOwnPropertyNames(real)) {
    if (!/dispose|^name$|^length$/i.test(key)) Reflect.set(Symbol, key, real[key]);
  }
  delete globalThis.DisposableStack;
  delete globalThis.AsyncDisposableStack;
  delete globalThis.SuppressedError;
  await import("./bundle.js");`;

longTest(
  "a minified bundle runs without DisposableStack, and its errors keep their names",
  async () => {
    using folder = scratchFolder();
    await Deno.writeTextFile(folder.file("program.js"), PROGRAM);
    await Deno.writeTextFile(folder.file("safari.js"), LIKE_SAFARI);
    const bundled = await runDeno([
      "bundle",
      "--no-config",
      "--platform=browser",
      folder.file("program.js"),
    ]);
    // It uses no Othello, whose weights alone are megabytes.
    assert(bundled.length < 750_000, `${bundled.length} characters`);
    assert(!bundled.includes("mclBn"), "it proves nothing, and so needs no mcl");
    const { code } = await transform(bundled, { target: "safari26", minify: true });
    await Deno.writeTextFile(folder.file("bundle.js"), code);
    const output = await runDeno(["run", "--no-config", "--allow-read", "safari.js"], {
      cwd: folder.path,
    });
    assertEquals(output, `0123456\ntrue ${ERRORS}\n`);
  },
);

Deno.test("a user's subclass of an error has its own name", () => {
  class Mine extends kiln.InputError {}
  assertEquals([new Mine("").name, new kiln.GameError("").name], ["Mine", "GameError"]);
});
