import { assertEquals, assertNotEquals, assertStringIncludes } from "@std/assert";
import { decodeWeights } from "../../src/othello/patterns/weights.ts";
import { runTask, scratchFolder } from "../support/tasks.ts";

const WORKLOAD = `workload = "train"
games = 4000
output = "out/weights.txt"
checkpoint = "out/checkpoint.bin"
`;

Deno.test("train stops, resumes, and refuses a checkpoint from other settings", async () => {
  using folder = scratchFolder();
  await Deno.writeTextFile(folder.file("train.toml"), WORKLOAD);
  const run = (...args: string[]) => runTask(["run", "train.toml", ...args], { cwd: folder.path });
  const weights = () => Deno.readTextFile(folder.file("out/weights.txt"));

  const first = JSON.parse((await run("--json", "--set", "max_seconds=0.001")).stdout);
  assertEquals([first.games, first.resumedGames, first.finished], [2048, 0, false]);
  const halfway = await weights();

  const refused = await run("--set", "last_rate=0.002");
  assertEquals(refused.code, 2);
  assertStringIncludes(refused.stderr, "made with last_rate = 0.001, not 0.002");
  assertEquals(await weights(), halfway);

  const second = JSON.parse((await run("--json", "--report", "report.html")).stdout);
  assertEquals([second.games, second.resumedGames, second.finished], [4096, 2048, true]);
  assertNotEquals(await weights(), halfway);
  await decodeWeights(await weights());
  assertStringIncludes(await Deno.readTextFile(folder.file("report.html")), "<svg");

  // A finished run can be given a second stage, whose length is fixed once it has begun.
  const third = JSON.parse((await run("--json", "--set", "search_games=1")).stdout);
  assertEquals([third.games, third.resumedGames, third.finished], [6144, 4096, true]);
  assertStringIncludes((await run()).stderr, "made with search_games = 2048, not 0");
  const staged = await weights();
  await Deno.remove(folder.file("out/checkpoint.bin"));
  await run("--set", "search_games=1");
  assertEquals(await weights(), staged);
});
