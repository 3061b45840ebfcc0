import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { DeviceLostError, InputError } from "../../../src/gpu/errors.ts";
import { START } from "../../../src/othello/board.ts";
import { Clock } from "../../../src/othello/protocols/clock.ts";
import { serveGtp } from "../../../src/othello/protocols/gtp.ts";
import { positionsOf } from "../../../src/othello/records/record.ts";
import { assertSurvivesMutation } from "../../support/mutate.ts";
import { BEFORE_PASS, randomGame, WHITE_REPLY, WIPEOUT } from "../samples.ts";
import { standInEngine, streamOf } from "../stand_in_engine.ts";

async function talk(lines: string[], timeMs?: number) {
  const { engine, calls } = standInEngine();
  const sent: string[] = [];
  await serveGtp(streamOf(lines), { engine, timeMs, send: (text) => sent.push(text) });
  for (const reply of sent) assertMatch(reply, /^[=?]\d* [^\n]*(\n[^\n]+)*\n$/);
  return {
    replies: sent.map((text) => text.trim()),
    times: calls.map(({ options }) => options.timeMs!),
  };
}

const plays = (moves: string) =>
  moves.match(/../g)!.map((move, i) => `play ${"bw"[i % 2]} ${move}`);
const repliesAfter = async (moves: string, lines: string[]) =>
  (await talk([...plays(moves), ...lines])).replies.slice(moves.length / 2);

Deno.test("GTP takes ids, comments and either case, and stops at quit", async () => {
  const { replies } = await talk([
    "1 protocol_version",
    "",
    "# a remark",
    "NAME # who?",
    "set_game Othello",
    "boardsize\t8\r",
    "komi -6.5",
    "known_command undo",
    "known_command constructor",
    "7 PLAY Black F5",
    "reg_genmove W",
    "genmove white",
    "9 quit",
    "name",
  ]);
  assertEquals(replies, [
    "=1 2",
    "= Kiln",
    "=",
    "=",
    "=",
    "= true",
    "= false",
    "=7",
    "= F4",
    "= F4",
    "=9",
  ]);
});

Deno.test("a bad GTP command gets an error and changes nothing", async () => {
  const faults = {
    "frobnicate": "? unknown command",
    "3": "?3 unknown command",
    "boardsize 19": "? unacceptable size",
    "set_game Go": "? unsupported game",
    "play b": "? syntax error",
    "play red f5": "? syntax error",
    "play b z9": "? syntax error",
    "play b a1": "? illegal move",
    "play b pass": "? illegal move",
    "play w f4": "? illegal move",
    "genmove w": "? it is Black's turn",
    "time_settings x 0 0": "? syntax error",
    "undo": "? cannot undo",
    "final_score": "? cannot score",
  };
  const { replies } = await talk(["showboard", ...Object.keys(faults), "showboard"]);
  Object.values(faults).forEach((start, i) =>
    assert(replies[i + 1].startsWith(start), replies[i + 1])
  );
  assertEquals(replies.at(-1), replies[0]);
});

Deno.test("a controller may send a forced pass, ask for it or skip it", async () => {
  const reply = `= ${WHITE_REPLY.toUpperCase()}`;
  assertEquals(await repliesAfter(BEFORE_PASS, ["play b pass", "genmove w"]), ["=", reply]);
  assertEquals(await repliesAfter(BEFORE_PASS, ["genmove b", "genmove w"]), ["= pass", reply]);
  assertEquals(await repliesAfter(BEFORE_PASS, ["genmove w"]), [reply]);
  const [before, played, , undone] = await repliesAfter(BEFORE_PASS, [
    "showboard",
    `play w ${WHITE_REPLY}`,
    "undo",
    "showboard",
  ]);
  assertEquals([played, undone], ["=", before]);
  assertMatch((await repliesAfter(BEFORE_PASS, ["play w pass"]))[0], /^\? illegal move/);
});

Deno.test("a finished game is scored, and both sides can only pass", async () => {
  const lines = [
    "genmove w",
    "genmove b",
    "play w pass",
    "final_score",
    "undo",
    "undo",
    "undo",
    "undo",
    "final_score",
  ];
  assertEquals(await repliesAfter(WIPEOUT, lines), [
    "= pass",
    "= pass",
    "=",
    "= B+64",
    "=",
    "=",
    "=",
    "=",
    "? cannot score",
  ]);
});

Deno.test("the clock decides the time, within --time-ms", async () => {
  const timeFor = async (lines: string[], timeMs?: number) =>
    (await talk([...lines, "genmove b"], timeMs)).times[0];
  assertEquals(await timeFor([]), 1000);
  assertEquals(await timeFor([], 200), 200);
  assertEquals(await timeFor(["time_settings 300 0 0"]), 8940);
  assertEquals(await timeFor(["time_settings 300 0 0"], 200), 200);
  assertEquals(await timeFor(["time_settings 0 2 1"]), 1740);
  assertEquals(await timeFor(["time_settings 0 1 0"]), 1000);
  assertEquals(await timeFor(["time_settings 300 0 0", "time_left b 6 0"], 5000), 120);
  assertEquals(await timeFor(["time_settings 300 0 0", "time_left b 6 0", "clear_board"]), 8940);
  assertEquals(await timeFor(["time_settings 300 10 5", "time_left b 4 2"]), 1740);
  assertEquals(await timeFor(["time_left b 0 0"]), 1);
});

Deno.test("a clock lasts the game when every move overruns", () => {
  const turns = positionsOf({ start: START, moves: randomGame(1) }).filter(({ side }) =>
    side === "X"
  );
  const spending = (clock: Clock) =>
    turns.slice(0, 30).map((position) => {
      const budget = clock.budgetMs(position);
      const ms = budget + Math.max(50, budget / 10);
      clock.spend(ms);
      return ms;
    });
  const sum = (values: number[]) => values.reduce((a, b) => a + b);
  for (const mainMs of [3000, 60_000]) {
    const used = sum(spending(new Clock({ mainMs, periodMs: 0, periodMoves: 0 })));
    assert(used <= mainMs && used > 0.9 * mainMs, `${used} of ${mainMs}`);
  }
  const moves = spending(new Clock({ mainMs: 0, periodMs: 5000, periodMoves: 5 }));
  for (let first = 0; first < 30; first += 5) {
    const used = sum(moves.slice(first, first + 5));
    assert(used <= 5000 && used > 4500, `${used} in the period from move ${first}`);
  }
});

Deno.test("a lost device is answered before the session ends", async () => {
  const sent: string[] = [];
  const engine = { analyze: () => Promise.reject(new DeviceLostError("gone")) };
  const lines = streamOf(["genmove b", "name"]);
  await assertRejects(
    () => serveGtp(lines, { engine, send: (text) => sent.push(text) }),
    DeviceLostError,
  );
  assertEquals(sent, ["? gone\n"]);
});

Deno.test("GTP outlives mutated commands", async () => {
  const script = [
    "time_settings 9 1 1",
    ...plays(WIPEOUT),
    "undo",
    "time_left b 3 1",
    "2 genmove b",
  ];
  await assertSurvivesMutation(new TextEncoder().encode(script.join("\n")), async (bytes) => {
    const { replies, times } = await talk([...new TextDecoder().decode(bytes).split("\n"), "name"]);
    assertEquals([replies.at(-1), times.every((ms) => ms >= 1)], ["= Kiln", true]);
    if (replies.some((reply) => reply[0] === "?")) throw new InputError("refused");
  });
});

Deno.test("the engine follows its own move, once that has been sent", async () => {
  const events: string[] = [];
  const follow = ({ side }: { side: string }) => Promise.resolve(void events.push(side));
  await serveGtp(streamOf(["reg_genmove b", "genmove b"]), {
    engine: { ...standInEngine().engine, follow },
    send: (text) => events.push(text[0]),
  });
  assertEquals(events, ["=", "=", "O"]);
});

Deno.test("GoGui is told the rules, with its row 1 at the bottom", async () => {
  const ask = (moves: string, ...names: string[]) =>
    repliesAfter(moves, names.map((name) => `gogui-rules_${name}`));
  assertEquals(
    await ask(
      "f5",
      "game_id",
      "board_size",
      "side_to_move",
      "legal_moves",
      "captured_count",
      "final_result",
    ),
    [
      "= Othello",
      "= 8",
      "= white",
      "= F4 D6 F6",
      "= 4 1",
      "= The game is not over.",
    ],
  );
  assertEquals((await ask("f5", "board"))[0].slice(2).split("\n").slice(2, 6), [
    "........",
    "...XXX..",
    "...OX...",
    "........",
  ]);
  assertEquals(await ask(BEFORE_PASS, "legal_moves", "side_to_move"), ["= pass", "= black"]);
  assertEquals(await ask(WIPEOUT, "legal_moves", "final_result"), [
    "=",
    "= Black wins by 64. Black has 13 discs and White 0.",
  ]);
  assertMatch((await talk(["list_commands"])).replies[0], /^gogui-rules_board$/m);
});
