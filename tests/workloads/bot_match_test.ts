import { assert, assertEquals, assertRejects } from "@std/assert";
import { join } from "node:path";
import { Trace } from "../../src/gpu/trace.ts";
import { InputError } from "../../mod.ts";
import { Network } from "../../src/learning/network/network.ts";
import type { BotMatchResult } from "../../src/workloads/match_any_game.ts";
import { type RunOptions, runWorkload } from "../../src/workloads/mod.ts";
import { view } from "../../tasks/views/match.ts";
import { testGpu } from "../support/gpu.ts";
import { ROOT, scratchFolder } from "../support/tasks.ts";
import STONES from "./fixtures/stones.ts";

const game = join(ROOT, "tests/workloads/fixtures/stones.ts");

async function match(keys: object, options?: RunOptions) {
  const result = await runWorkload(await testGpu(), { workload: "match", ...keys }, options);
  return result as unknown as BotMatchResult;
}

Deno.test("a model meets the game's evaluator from a file's openings, and wins the won ones", async () => {
  using folder = scratchFolder();
  using network = await Network.create(await testGpu(), STONES);
  Deno.writeFileSync(folder.file("<b>.safetensors"), await network.save());
  Deno.writeTextFileSync(folder.file("openings.txt"), "1\n2 3\n");
  const keys = { game, model: "<b>.safetensors", games: 4, openings: "openings.txt" };
  const options = { folder: folder.path };
  await assertRejects(() => match(keys, options), InputError, "line 2: the game is already over");

  const result = await match({ ...keys, opening_moves: 1, second: { simulations: 200 } }, options);
  assertEquals(
    result.games.map(({ opening, firstSeat, points }) => [opening[0], firstSeat, points]).sort(),
    [[1, 0, 1], [1, 1, 0], [2, 0, 0], [2, 1, 1]],
  );
  assertEquals([result.first.simulations, result.second.simulations], [64, 200]);
  assert(view.summary(result).includes("2 won, 0 drawn, 2 lost"));
  assert(!view.report!(result, new Trace()).markup.includes("<b>"));
});

Deno.test("each side plays a game for one alone, and an interrupted match has no made-up games", async () => {
  const keys = { game: 2048, games: 3, simulations: 1, max_moves: 20 };
  const result = await match(keys);
  assertEquals([result.seats, result.openings, result.cutOffGames], [1, 3, 3]);
  for (const { opening, actions, secondActions, scores } of result.games) {
    assertEquals([actions.slice(0, 4), secondActions!.slice(0, 4)], [opening, opening]);
    assert(scores!.length === 2 && scores!.every((score) => score > 0));
  }
  const stopped = await match(keys, { signal: AbortSignal.abort() });
  assertEquals([stopped.games, view.summary(stopped)], [[], "No game was finished."]);
});

Deno.test("a match refuses the keys of the other kind of match, and bad names of actions", async () => {
  using folder = scratchFolder();
  function named(file: string, actionNames: unknown) {
    const text = `export default ${JSON.stringify({ ...STONES, actionNames })};`;
    Deno.writeTextFileSync(folder.file(file), text);
    return { game: folder.file(file) };
  }
  for (
    const [keys, message] of [
      [{ second: { model: "m" } }, 'second.model: needs "game"'],
      [{ first: { command: ["a"] } }, "second.command: expected a list, but the key is missing"],
      [{ game, first: { command: ["a"] } }, "first.command: is for a program"],
      [{ game, model: "a", first: { model: "b" } }, "not both"],
      [{ game, model: game }, "stones.ts: malformed safetensors"],
      [named("few.js", ["a"]), "4 actions, but 1 actionNames"],
      [named("twice.js", ["a", "b", "c", "B"]), 'has "B" twice'],
      [named("number.js", ["a", 1]), "actionNames[1] must be a name"],
    ] as const
  ) await assertRejects(() => match(keys), InputError, message);
});
