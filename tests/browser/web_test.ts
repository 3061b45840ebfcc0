import { assert, assertEquals, assertMatch } from "@std/assert";
import { gzipSync } from "node:zlib";
import { discs, legalMoves, positionsOf, readRecords, transcript } from "../../mod.ts";
import { blankReport } from "../../src/doctor/report_device.ts";
import { longTest } from "../support/long.ts";
import { serveFolder } from "../support/serve.ts";
import { ROOT, runProgram, runTask, scratchFolder, startTask } from "../support/tasks.ts";

longTest(
  "the web page keeps games, outlives its host, plays, reviews, and proves and checks offline",
  async () => {
    using scratch = scratchFolder();
    const { code, stderr } = await runTask(["web", "--out", "some/folder"], { cwd: scratch.path });
    assertEquals(code, 0, stderr);
    await using server = serveFolder(scratch.path);
    const base = `${server.url}/some/folder/`;
    const seen = JSON.parse(
      await runProgram("node", ["tests/peers/web_page.mjs", `${base}index.html`, scratch.path]),
    );
    assertEquals(seen.errors, []);
    assertEquals(
      seen.requests.filter((url: string) => !url.replace(/^blob:.*/, base).startsWith(base)),
      [],
    );

    const first = new Set<string>(seen.beforeWorkers.map((url: string) => url.slice(base.length)));
    const bytes = [...first].reduce(
      (sum, name) => sum + gzipSync(Deno.readFileSync(scratch.file(`some/folder/${name}`))).length,
      0,
    );
    console.log(`${bytes} bytes before the board is drawn`, seen.seconds);
    assert(bytes < 150_000);
    assertEquals([...first].filter((name) => /\/(prove|device)/.test(name)), []);

    const line = new URLSearchParams(seen.game.link.split("?")[1]).get("line")!;
    const end = positionsOf(readRecords(line).games[0]).at(-1)!;
    const { black, white } = discs(end);
    // The games differ, and in some the visitor's last turn is a pass.
    const result = seen.game.status.replace(/^(You|Kiln) had no legal move, and passed\./, "");
    assertEquals([legalMoves(end), result], [[], `Black wins, ${black}–${white}.`]);

    const [saved] = readRecords(Deno.readFileSync(scratch.file("othello.ggf"))).games;
    assertEquals([transcript(saved.moves), saved.players], [seen.saved.moves, {
      black: "Dark",
      white: "Light",
    }]);
    assertEquals(readRecords(seen.saved.ggf).games, [saved]);

    const files = ["verification_key", "public", "proof"].map((name) =>
      scratch.file(`${name}.json`)
    );
    const snarkjs = `${ROOT}/tests/peers/node_modules/snarkjs/build/cli.cjs`;
    assertMatch(await runProgram("node", [snarkjs, "groth16", "verify", ...files]), /OK!/);
    assertMatch(
      seen.markdown,
      /^### Kiln on .*\n\nPartial: 3 of \d\d checks[^]*\| stream \| ok \|\n\| oracle transformer \| ok \|/,
    );
    assertMatch(
      seen.failure,
      /^### Kiln could not open a device[^]*Chrome[^]*\| describe \| .*WebGPU/,
    );
    const report = JSON.parse(Deno.readTextFileSync(scratch.file("kiln-report.json")));
    assertEquals(Object.keys(report), Object.keys(blankReport()));
    assertEquals([report.checks.length, report.complete, report.running], [3, false, null]);
    assertMatch(report.runtime, /Chrome/);
  },
);

Deno.test("web serves the page on loopback, and nothing else", async () => {
  const child = startTask(["web", "--port", "0", "--json"]);
  const output = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
  try {
    const { url } = JSON.parse((await output.read()).value!);
    assertMatch(url, /^http:\/\/127\.0\.0\.1:\d+\/$/);
    const page = await (await fetch(url)).text();
    assertMatch(page, /<title>Kiln/);
    for (const [, name] of page.matchAll(/ (?:href|src)="(.*?)"/g)) {
      assertMatch(name, /^[\da-f]{12}\//);
      assert((await (await fetch(url + name)).text()).length > 0, name);
    }
    const missing = await fetch(`${url}deno.json`);
    assertEquals([missing.status, await missing.text()], [404, ""]);
  } finally {
    child.kill();
    await Promise.all([child.status, output.cancel(), child.stderr.cancel(), child.stdin.close()]);
  }
});
