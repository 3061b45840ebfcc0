import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { isOver, PASS, play } from "../../src/othello/board.ts";
import { boardString, parseBoard } from "../../src/othello/notation.ts";
import { readRecords } from "../../src/othello/records/read.ts";
import { readLines } from "../../src/io/lines.ts";
import {
  after,
  BEFORE_PASS,
  ggf,
  PASS_BOARD,
  squares,
  WHITE_REPLY,
  WIPEOUT,
} from "../othello/samples.ts";
import { minimax } from "../othello/stand_in_engine.ts";
import { longTest } from "../support/long.ts";
import { runTask, scratchFolder, startTask } from "../support/tasks.ts";

Deno.test("analyze gets passes right, and goes on past a faulty game", async () => {
  using folder = scratchFolder();
  const games = [BEFORE_PASS + WHITE_REPLY, "f5d6pa", PASS_BOARD, WIPEOUT];
  await Deno.writeTextFile(folder.file("my games"), games.join("\r\n"));
  const args = ["analyze", "my games", "--time-ms", "10", "--json", "--report", "out/r.html"];
  const { code, stdout, stderr } = await runTask(args, { cwd: folder.path });
  assertStringIncludes(stderr, "my games: game 2 (line 2): move 3: pass is illegal");
  const { positions, errors } = JSON.parse(stdout);
  assertEquals([code, errors.length, positions.length], [2, 1, 37 + 1 + 10]);
  const [passing, replying, , board] = positions.slice(34);
  assertEquals([passing.side, passing.best, replying.side, replying.board], [
    "X",
    "pass",
    "O",
    passing.board,
  ]);
  assertEquals([board.game, board.best, `${board.board} ${board.side}`], [3, "pass", PASS_BOARD]);
  const { side, best, score, exact, moves } = positions.at(-1);
  assertEquals([side, best, score, exact, moves], ["O", null, -64, true, []]);
  const report = await Deno.readTextFile(folder.file("out/r.html"));
  assertEquals([report.match(/class="board"/g)!.length, report.match(/<polyline/g)!.length], [
    48,
    2,
  ]);
});

Deno.test("analyze solves a typed board, even one that starts like an option", async () => {
  const position = parseBoard(`--${PASS_BOARD.slice(2)}`);
  const { code, stdout } = await runTask(["analyze", boardString(position), "X", "--json"]);
  const [{ score, exact }] = JSON.parse(stdout).positions;
  assertEquals([code, score, exact], [0, minimax(position), true]);
});

Deno.test("bad input is explained in one line, with no stack trace", async () => {
  const cases = {
    "analyze": "expected a file or a position",
    "analyze f5f5": "game 1 (line 1): move 2: f5 is illegal",
    "analyze f5.ggf": "f5.ggf: No such file",
    "analyze f5 --games 3": "--games 3 leaves nothing",
    "engine gpt": 'did you mean "gtp"',
    "engine gtp --time-ms 0": "--time-ms must be",
    "engine gtp --weights deno.json": "error: deno.json: ",
    "play --side red": "--side must be one of black, white",
  };
  for (const [command, message] of Object.entries(cases)) {
    const { code, stdout, stderr } = await runTask(command.split(" "));
    assertEquals([code, stdout, stderr.trim().split("\n").length], [2, "", 1], stderr);
    assertStringIncludes(stderr, message);
  }
});

Deno.test("a ping ends an hour's search", async () => {
  const child = startTask(["engine", "nboard", "--time-ms", "3600000"]);
  const input = child.stdin.getWriter();
  const send = (text: string) => input.write(new TextEncoder().encode(`${text}\n`));
  await send(`nboard 2\nset game ${ggf(squares("f5"))}\nhint 3`);
  const heard: string[] = [];
  for await (const line of readLines(child.stdout)) {
    const firstHint = (each: string) => each.startsWith("search");
    if (firstHint(line) && !heard.some(firstHint)) await send("ping 1\ngo\nping 2\nquit");
    heard.push(line);
  }
  await Promise.all([input.close().catch(() => {}), child.stderr.cancel()]);
  assertEquals((await child.status).code, 0);
  assertMatch(
    heard.join("\n"),
    /search (F4|D6|F6)\w* -?\d+\.\d\d 0 \d+\n.*pong 1\n.*=== (F4|D6|F6)\/.*pong 2$/s,
  );
});

longTest("the shipped match plays whole games over GTP from any folder", async () => {
  using folder = scratchFolder();
  const file = new URL("../../tasks/workloads/match.toml", import.meta.url);
  const text = (await Deno.readTextFile(file)).replaceAll('"50"', '"5"');
  await Deno.writeTextFile(folder.file("match.toml"), text);
  const args = ["run", "match.toml", "--json", "--set", "games=2"];
  const { code, stdout, stderr } = await runTask(args, { cwd: folder.path });
  assertEquals(code, 0, stderr);
  const { games } = JSON.parse(stdout);
  assertEquals(games.length, 2);
  for (const { moves } of games) assert(isOver(after(readRecords(moves).games[0].moves)));
});

Deno.test("play carries on from a position and prints a game that reads back", async () => {
  const { code, stdout } = await runTask(["play", PASS_BOARD, "--side", "white"], {
    stdin: "a1\nh6\n",
  });
  assertEquals(code, 0);
  assertMatch(stdout, /Black must pass.*a1 is illegal/s);
  const [{ start, moves }] = readRecords(/Game: (.*)/.exec(stdout)![1]).games;
  assertEquals([start, moves.slice(0, 2)], [parseBoard(PASS_BOARD), [PASS, ...squares("h6")]]);
  assertEquals(isOver(moves.reduce(play, start)), stdout.includes("Game over"));
});
