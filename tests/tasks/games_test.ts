import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { longTest } from "../support/long.ts";
import { ROOT, runTask, scratchFolder } from "../support/tasks.ts";

const run = (settings: string[], more: string[] = []) =>
  runTask(["run", ...more, ...settings.flatMap((setting) => ["--set", setting])]);

async function runJson(settings: string[], more: string[] = []) {
  const { code, stdout, stderr } = await run(settings, ["--json", ...more]);
  assertEquals(code, 0, stderr);
  return JSON.parse(stdout);
}

Deno.test("selfplay plays a shipped game from an opening, draws it and reports it", async () => {
  using folder = scratchFolder();
  const settings = ["game=connect_four", "opening=[1,1,2,2]", "games=2", "audit=true"];
  const { games, pool } = await runJson(settings, ["--report", folder.file("report.html")]);
  for (const { actions, returns } of games) {
    assertEquals([actions.slice(0, 5), actions.length, returns], [[1, 1, 2, 2, 3], 7, [1, 0]]);
  }
  assertEquals([games.length, pool.leaked], [2, 0]);
  assertMatch(games[0].board, /X X X X.*\n 0 1 2 3 4 5 6$/);
  assertStringIncludes(await Deno.readTextFile(folder.file("report.html")), "player 1 gets 0");
});

Deno.test("a user's module plays by its rules, from a path that is relative to its file", async () => {
  using folder = scratchFolder();
  await Deno.copyFile(join(ROOT, "examples/pig.wgsl"), folder.file("pig.wgsl"));
  await Deno.writeTextFile(folder.file("pig.toml"), 'workload = "selfplay"\ngame = "pig.wgsl"');
  const quick = "search.simulations=500";
  const bare = await runJson([quick], [folder.file("pig.toml")]);
  const drawn = await runJson([quick, "game=examples/pig.ts", "random_moves=3"]);
  assertMatch(drawn.games[0].board, /^\d+ to \d+, with 0 at stake$/);
  for (const { games: [{ actions, returns }] } of [bare, drawn]) {
    const banked = [0, 0];
    let [player, atStake] = [0, 0];
    for (let ply = 0; ply < actions.length; ply++) {
      const face = actions[ply] === 0 ? actions[++ply] : undefined;
      if (face === undefined) banked[player] += atStake;
      [player, atStake] = face > 1 ? [player, atStake + face] : [1 - player, 0];
    }
    assertEquals(returns, banked.map((pips) => Number(pips >= 50)));
  }
});

Deno.test("selfplay cuts a game off at max_moves, but not one that ends on that move", async () => {
  const settings = ["game=connect_four", "opening=[1,1,2,2,3,3]", "search.simulations=500"];
  const { stdout } = await run([...settings, "max_moves=6"]);
  assertStringIncludes(stdout, "player 0 gets 0.5, player 1 gets 0.5 (cut off)\n  1 1 2 2 3 3\n");
  assertStringIncludes(stdout, "cut off at max_moves, and scored as draws: 1");
  const { games: [game], cutOffGames } = await runJson([...settings, "max_moves=7"]);
  assertEquals([game.returns, game.cutOff, cutOffGames], [[1, 0], undefined, 0]);
});

Deno.test("perft takes a game and an opening, and 2048 needs no quotes", async () => {
  using folder = scratchFolder();
  await Deno.writeTextFile(folder.file("2048.toml"), 'workload = "perft"\ngame = 2048\ndepth = 2');
  assertEquals((await runJson([], [folder.file("2048.toml")])).nodes, 32 * 30);
  assertEquals((await runJson(["workload=perft", "opening=[37]", "depth=2"])).nodes, 14);
});

longTest("a wrong game or opening is refused with the cause", async () => {
  using folder = scratchFolder();
  await Deno.writeTextFile(folder.file("empty.ts"), "export const game = 1;");
  await Deno.writeTextFile(folder.file("broken.ts"), "export default {");
  for (
    const [settings, text] of [
      [["game=gomuku"], 'did you mean "gomoku"?'],
      [["game=missing.ts"], "missing.ts: no such file"],
      [[`game=${folder.file("empty.ts")}`], "its default export must be a game"],
      [[`game=${folder.file("broken.ts")}`], "broken.ts: cannot import it"],
      [["game=2048", "search.solver=true"], "search.solver: only Othello has this"],
      [["game=2048", "search.alpha_beta=true"], "search.alpha_beta: only Othello has this"],
      [["game=connect_four", "opening=[3,7]"], "opening: action 7 is not legal after 1 actions"],
      [["opening=[0]"], "opening: action 0 is not legal after 0 actions"],
    ] as const
  ) {
    const { code, stderr } = await run([...settings]);
    assert(code !== 0);
    assertStringIncludes(stderr, text);
  }
});
