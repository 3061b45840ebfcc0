import { assert, assertEquals, assertRejects } from "@std/assert";
import { join } from "node:path";
import { InputError } from "../../src/gpu/errors.ts";
import type { Analysis } from "../../src/learning/analysis.ts";
import { Network } from "../../src/learning/network/network.ts";
import type { Game } from "../../src/search/game/game.ts";
import { readActionLines } from "../../src/search/play/action_lines.ts";
import { files } from "../../src/workloads/host/files.ts";
import { loadNetwork } from "../../src/workloads/network_file.ts";
import { testGpu } from "../support/gpu.ts";
import { ROOT, runTask, scratchFolder } from "../support/tasks.ts";
import STONES from "../workloads/fixtures/stones.ts";

const stones = join(ROOT, "tests/workloads/fixtures/stones.ts");

Deno.test("a line of actions is read as people and programs write it", () => {
  const lines = readActionLines('3 4\n"3","4",\n[3, 4] # why\n3.0;\t４\n # aside\n\n034\n-1\n');
  assertEquals(lines.map(({ line, actions, error }) => [line, error?.slice(-5) ?? actions]), [
    ...[1, 2, 3, 4].map((line) => [line, [3, 4]]),
    [6, []],
    [7, '"034"'],
    [8, ' "-1"'],
  ]);
  const lost = readActionLines("3,,4\n,4\n#REF!,4\n3,#N/A");
  assertEquals(lost.map(({ error }) => error !== undefined), [true, true, true, true]);
});

Deno.test("analyze answers every line in its place, across batches and past bad lines", async () => {
  using folder = scratchFolder();
  using network = await Network.create(await testGpu(), STONES);
  Deno.writeFileSync(folder.file("m.safetensors"), await network.save());
  const text = `\r\n1 x\r\n3,3\r\n2 3\r\n${"2\r\n1 2\r\n".repeat(600)}`;
  Deno.writeTextFileSync(folder.file("lines.txt"), text);
  const flags = ["--game", stones, "--model", "m.safetensors", "--simulations", "40", "--json"];
  const { code, stdout, stderr } = await runTask(["analyze", "lines.txt", ...flags], {
    cwd: folder.path,
  });
  const [start, misspelt, illegal, over, ...rest]: Analysis[] = JSON.parse(stdout).positions;
  assertEquals([code, misspelt.best, illegal.moves, over.results], [2, null, [], [0, 1]]);
  assert(stderr.includes("lines.txt: line 3: action 3 is not legal after 1 actions"), stderr);
  assertEquals(
    rest.map(({ player, best, value }) => [player, best, value]),
    Array(600).fill([[1, 3, 1], [0, 2, 1]]).flat(),
  );
  const visits = ({ moves }: Analysis) => moves.reduce((sum, move) => sum + move.visits, 0);
  assertEquals(new Set([start, ...rest].map(visits)), new Set([40]));
});

Deno.test("play takes names and takes moves back, and its last line is one that analyze reads", async () => {
  const flags = ["--game", "2048", "--simulations", "4"];
  const played = await runTask(["play", "10", "20", ...flags], { stdin: "up\nundo\nLEFT\nquit\n" });
  const last = played.stdout.trimEnd().split("\n").at(-1)!;
  assert(played.code === 0 && /^10 20 0 \d+$/.test(last), played.stdout + played.stderr);

  using folder = scratchFolder();
  Deno.writeTextFileSync(folder.file("game.txt"), `${last}\n10\n`);
  const { code, stdout } = await runTask(["analyze", folder.file("game.txt"), ...flags]);
  assert(
    code === 0 && /^Line 1: player 0 plays [a-z]+ [^]*Line 2: chance moves/.test(stdout),
    stdout,
  );
});

Deno.test("an error names the model's file only when that file is at fault", async () => {
  using folder = scratchFolder();
  const [gpu, path] = [await testGpu(), folder.file("m.safetensors")];
  Deno.writeTextFileSync(path, "not a model");
  const messageFor = async (game: Game) =>
    (await assertRejects(() => loadNetwork({ gpu, files }, game, path), InputError)).message;
  assert((await messageFor(STONES)).startsWith(`${path}: `));
  assertEquals(
    await messageFor({ ...STONES, players: 9 }),
    "a game's players must be a whole number from 1 to 4, found 9",
  );
});

Deno.test("analyze and play refuse flags that they would ignore", async () => {
  for (
    const [args, message] of [
      [["analyze", "f5", "--model", "m"], "--model needs --game"],
      [["analyze", "a.txt", "--game", "2048", "--time-ms", "5"], "--time-ms is for the Othello"],
      [["analyze", "--game", "2048"], "expected one file"],
      [["play", "--seat", "0"], "--seat needs --game"],
      [["play", "--game", "gomoku", "--seat", "2"], "--seat must be a whole number from 0 to 1"],
    ] as const
  ) {
    const { code, stderr } = await runTask([...args]);
    assert(code === 2 && stderr.includes(message), stderr);
  }
});
