import { assert, assertEquals, assertMatch } from "@std/assert";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import pig from "../../examples/pig.ts";
import { CONNECT_FOUR } from "../../mod.ts";
import { Bot, Network } from "../../src/learning/mod.ts";
import { testGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { serveFolder } from "../support/serve.ts";
import { ROOT, runDeno, runProgram, runTask, scratchFolder } from "../support/tasks.ts";

const VIEW = join(ROOT, "examples/connect_four_view.js");

/** One player picks two of a thousand numbers, and scores by the last. */
const PUZZLE = `struct State { picks: u32, last: u32 }
fn game_player(s: State) -> u32 { return 0u; }
fn game_moves(s: State) -> array<u32, 32> {
  var moves: array<u32, 32>;
  for (var i = 0u; i < 32u; i++) { moves[i] = select(select(~0u, 255u, i == 31u), 0u, s.picks == 2u); }
  return moves;
}
fn game_play(s: State, action: u32) -> State { return State(s.picks + 1u, action); }
fn game_outcome(s: State) -> f32 { return f32(s.last) / 1000.0; }
fn game_evaluate(s: State, seed: u32) -> f32 { return 0.5; }
fn game_prior(s: State, action: u32) -> f32 { return 0.0; }`;

async function untrainedModel() {
  using network = await Network.create(await testGpu(), CONNECT_FOUR);
  return await network.save();
}

function assertPublishable(folder: string) {
  for (const { name } of Deno.readDirSync(folder)) {
    const bytes = Deno.readFileSync(join(folder, name));
    const hash = createHash("sha256").update(bytes).digest("hex").slice(0, 12);
    assert(["index.html", "service_worker.js"].includes(name) || name.includes(`-${hash}.`), name);
    const found = /zkey|bn254|mcl-wasm|kiln tést|kiln%20t/i.exec(new TextDecoder().decode(bytes));
    assertEquals(found?.[0], undefined, name);
  }
}

longTest("a game's site plays against a model, with chance, and alone", async () => {
  using scratch = scratchFolder();
  await using kiln = serveFolder(ROOT);
  Deno.writeFileSync(scratch.file("model.safetensors"), await untrainedModel());
  Deno.writeTextFileSync(scratch.file("solo.wgsl"), PUZZLE);
  Deno.writeTextFileSync(scratch.file("throws.js"), 'export default () => { throw "no board"; };');
  Deno.writeTextFileSync(
    scratch.file("my four.ts"),
    `import { CONNECT_FOUR, type PlayableGame } from "${kiln.url}/mod.ts";
    const actionNames = [0, 1, 2, 3, 4, 5, 6].map((column) => "<img src=x> " + column);
    export default { ...CONNECT_FOUR, actionNames } satisfies PlayableGame;`,
  );
  // This one is built with no clone. Deno caches by URL, and another run may have had this port.
  await runDeno([
    ...["run", "-qA", "--no-config", `--reload=${kiln.url}/`, `--import-map=${kiln.url}/deno.json`],
    ...[`${kiln.url}/tasks/web/main.ts`, "--game", "my four.ts", "--model", "model.safetensors"],
    ...["--view", VIEW, "--title", '<img src=x> "$&', "--out", "sites/four"],
  ], { cwd: scratch.path });
  const others = {
    pig: [join(ROOT, "examples/pig.ts")],
    solo: [scratch.file("solo.wgsl"), "--view", "throws.js"],
  };
  for (const [name, game] of Object.entries(others)) {
    const { code, stderr } = await runTask(["web", "--game", ...game, "--out", `sites/${name}`], {
      cwd: scratch.path,
    });
    assertEquals(code, 0, stderr);
  }
  for (const name of ["four", "pig", "solo"]) assertPublishable(scratch.file(`sites/${name}`));

  await using host = serveFolder(scratch.path);
  const base = `${host.url}/sites`;
  const seen = JSON.parse(
    await runProgram("node", ["tests/peers/game_page.mjs", base, scratch.file("sites")]),
  );
  console.log(seen.seconds);
  assertEquals(seen.errors, []);
  assertEquals(seen.requests.filter((url: string) => !url.startsWith(base)), []);

  using four = await Bot.create(await testGpu(), CONNECT_FOUR);
  const { results } = await four.position(seen.four.actions);
  assertEquals(seen.four.status, ["The bot wins.", "A draw.", "You win."][2 * results![0]]);
  using dice = await Bot.create(await testGpu(), pig);
  assertEquals(seen.pig.drawing, pig.draw!((await dice.position(seen.pig.actions)).state));
});

Deno.test("web refuses a game, model or view that would fail in the page, and writes nothing", async () => {
  using scratch = scratchFolder();
  const shipped = `import { CONNECT_FOUR } from "${
    import.meta.resolve("../../src/games/mod.ts")
  }";`;
  const sources = {
    "broken.wgsl": PUZZLE.replace("s.last", "s.lost"),
    "reads.ts":
      `export default { shader: { name: "a", code: Deno.readTextFileSync("broken.wgsl") } };`,
    "node.ts": `import "node:fs";\n${shipped} export default CONNECT_FOUR;`,
    "draws.ts": `${shipped} export default { ...CONNECT_FOUR, draw: () => null.board };`,
    "view.js": "export function draw() {}",
  };
  for (const [name, text] of Object.entries(sources)) {
    Deno.writeTextFileSync(scratch.file(name), text);
  }
  Deno.writeFileSync(scratch.file("four.model"), await untrainedModel());
  const refusals = {
    "--model four.model": /^--model needs --game/,
    "--game 2048 --model four.model": /^four\.model: /,
    "--game connect_four --model view.js": /^view\.js: /,
    "--game broken.wgsl": /^broken\.wgsl: [^]*s\.lost/,
    "--game reads.ts": /^reads\.ts: it would not load in a browser/,
    "--game node.ts": /^node\.ts: .*node\.ts:1: a web page cannot import "node:fs"/,
    "--game draws.ts --model four.model": /^draws\.ts: the game's draw failed/,
    "--game connect_four --view view.js": /^view\.js: its default export/,
  };
  for (const [flags, message] of Object.entries(refusals)) {
    const { code, stderr } = await runTask(["web", ...flags.split(" "), "--out", "site"], {
      cwd: scratch.path,
    });
    assertMatch(stderr.replace("error: ", ""), message);
    assertEquals([code, /^\s+at /m.test(stderr), existsSync(scratch.file("site"))], [
      2,
      false,
      false,
    ]);
  }
});
