import { assertEquals, assertRejects } from "@std/assert";
import { parse } from "@std/toml";
import { InputError, runWorkload } from "../../src/workloads/mod.ts";
import { testGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { ROOT, scratchFolder } from "../support/tasks.ts";

const FIXTURES = `${ROOT}/tests/workloads/fixtures`;

/** A folder with the two games that a release played from the workload file `name`. */
async function released(name: string) {
  const folder = scratchFolder();
  for (const file of ["stones.ts", "stones.wgsl", `${name}.safetensors`]) {
    await Deno.copyFile(`${FIXTURES}/${file}`, folder.file(file));
  }
  const keys = parse(await Deno.readTextFile(`${FIXTURES}/${name}.toml`));
  async function run(changes: object) {
    const options = { folder: folder.path };
    const result = await runWorkload(await testGpu(), { ...keys, ...changes }, options);
    return [result.earlierGames, result.games];
  }
  const refuses = (changes: object, text: string) =>
    assertRejects(() => run(changes), InputError, text);
  return { ...folder, run, refuses };
}

Deno.test("a release's games resume with defaults spelt out or not, but not with other settings", async () => {
  using games = await released("puct");
  async function variant(name: string, changes: string) {
    const module = `import game from "./stones.ts"; export default { ...game, ${changes} };`;
    await Deno.writeTextFile(games.file(name), module);
    return { game: name };
  }
  await games.refuses({ puct: { exploration: 1.5 } }, '"exploration":1.5');
  assertEquals(await games.run({ puct: { exploration: 0.7, dirichlet_share: 0.25 } }), [2, 0]);
  assertEquals(await games.run({ games: 3 }), [2, 1]);

  const zeros = await variant("zeros.ts", "start: new Uint32Array(1)");
  assertEquals(await games.run({ ...zeros, games: 4, puct: {} }), [3, 1]);
  await games.refuses(await variant("bold.ts", "tuning: { exploration: 2 }"), '"exploration":2');
  await games.refuses(await variant("late.ts", "start: Uint32Array.of(1)"), "with game rules-");
  await games.refuses({ max_moves: 50 }, "max_moves 10000, not 50");
});

longTest("a release's games with a model resume, and then keep to its weights", async () => {
  using games = await released("oracle");
  assertEquals(await games.run({ games: 3 }), [2, 1]);
  assertEquals(await games.run({ embeddings: undefined, gumbel: { scale: 1 } }), [3, 0]);
  await games.refuses({ weights: "f32" }, "weights f16, not f32");
});
