import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertNotEquals,
  assertRejects,
  assertThrows,
} from "@std/assert";
import { fileURLToPath } from "node:url";
import { InputError, KilnError } from "../../../src/gpu/errors.ts";
import { discs, isOver, PASS } from "../../../src/othello/board.ts";
import { eloOf, scoreInterval } from "../../../src/search/play/elo.ts";
import {
  drawnOpenings,
  randomOpenings,
  readOpenings,
} from "../../../src/othello/match/openings.ts";
import { boardString, transcript } from "../../../src/othello/notation.ts";
import { readRecords } from "../../../src/othello/records/read.ts";
import { seededRandom } from "../../../src/runtime/random.ts";
import { matchEngines } from "../../../src/workloads/match_engines.ts";
import { matchSchema } from "../../../src/workloads/match_schema.ts";
import type { WorkloadContext } from "../../../src/workloads/workload.ts";
import { startProcess } from "../../../tasks/lib/processes.ts";
import { view } from "../../../tasks/views/match.ts";
import { inTime, requireInTime, withGrowingLimit } from "../../support/patience.ts";
import { after, PASS_BOARD, WIPEOUT } from "../samples.ts";

const SCRIPT = fileURLToPath(new URL("scripted_gtp.ts", import.meta.url));
const scripted = (habit: string) => ({
  name: habit,
  command: [Deno.execPath(), "run", "-q", SCRIPT, habit],
});

function run(keys: object, onGame = (_: AbortController) => {}) {
  const controller = new AbortController();
  const progress = { status: () => onGame(controller), log: () => {} };
  const context = {
    progress,
    signal: controller.signal,
    startProcess,
  } as unknown as WorkloadContext;
  const config = { games: 2, first: scripted("plays"), second: scripted("plays"), ...keys };
  return matchEngines(matchSchema.parse(config), context);
}

Deno.test("equal engines split every pair, whether or not they listen to passes", async () => {
  const result = await run({ games: 12, second: scripted("refuses-passes") });
  assertEquals([result.score, result.elo, result.wins + result.draws + result.losses], [
    0.5,
    0,
    12,
  ]);
  const replayed = result.games.map(({ moves }) => readRecords(moves).games[0].moves);
  assert(replayed.some((moves) => moves.includes(PASS)));
  result.games.forEach((game, i) => {
    const end = after(replayed[i]);
    const { black, white } = discs(end);
    const lead = game.firstPlays === "X" ? black - white : white - black;
    assertEquals([isOver(end), game.black, game.white, game.fault], [
      true,
      black,
      white,
      undefined,
    ]);
    assertEquals([game.firstPlays, game.points], ["XO"[i % 2], lead > 0 ? 1 : lead < 0 ? 0 : 0.5]);
    assertEquals(
      [game.opening, game.moves.slice(0, 12)],
      Array(2).fill(result.games[i & ~1].opening),
    );
  });
});

Deno.test("an NBoard engine plays the same games as its twin on GTP, passes included", async () => {
  const folder = fileURLToPath(new URL(".", import.meta.url));
  const command = [Deno.execPath(), "run", "-q", "--allow-read", "scripted_nboard.ts"];
  const { games } = await run({ games: 12, second: { command, protocol: "nboard", folder } });
  // It solves the last six squares.
  const opened = ({ moves, fault }: typeof games[0]) => [moves.slice(0, 108), fault];
  assertEquals(games.map(opened), (await run({ games: 12 })).games.map(opened));
});

Deno.test("an engine that crashes, hangs or cheats loses that game and plays the next", async () => {
  const faults = {
    crashes: /ended during "genmove white" with status 3: error: out of cheese/,
    hangs: /no reply to "genmove white" within \d+000 ms/,
    cheats: /d4 is illegal/,
  };
  const late = /no reply to/;
  for (const [habit, message] of Object.entries(faults)) {
    await withGrowingLimit(async (seconds) => {
      const result = await inTime(
        late,
        run({ second: scripted(habit), timeout_ms: 2000 * seconds }),
      );
      const [lost, next] = result.games;
      const isMeant = message.test(lost.fault?.error ?? "");
      requireInTime(late, (isMeant ? [next] : result.games).map(({ fault }) => fault?.error));
      assertEquals([lost.points, lost.fault?.by, next.fault, view.failed!(result)], [
        1,
        "second",
        undefined,
        true,
      ]);
      assertMatch(view.summary(result), message);
    });
  }
  const { games: [, resigned] } = await run({ first: scripted("resigns") });
  assertEquals([resigned.points, resigned.resigned, resigned.fault], [0, "first", undefined]);
});

Deno.test("a game that reaches max_moves is a draw, and is counted and shown", async () => {
  const result = await run({ max_moves: 9 });
  assertEquals(
    result.games.map(({ moves, points, cutOff }) => [moves.length / 2, points, cutOff]),
    Array(2).fill([9, 0.5, true]),
  );
  assertEquals([result.draws, result.cutOffGames], [2, 2]);
  assertMatch(view.summary(result), /cut off at max_moves, and scored as draws: 2/);
});

Deno.test("a program that cannot start or never speaks is an error, not a lost match", async () => {
  await assertRejects(
    () => run({ second: { command: ["no-such-engine -l 3"] } }),
    InputError,
    "item of its own",
  );
  const mute = { name: "mute", command: [Deno.execPath(), "eval", "Deno.exit(4)"] };
  await assertRejects(() => run({ second: mute }), KilnError, "mute: ended during");
});

Deno.test("an interrupted match keeps the games that were finished", async () => {
  const stopSoon = (controller: AbortController) => setTimeout(() => controller.abort(), 50);
  const { games } = await run({ games: 100, first: scripted("hangs") }, stopSoon);
  assertEquals(games.map(({ fault }) => fault), [undefined]);
});

Deno.test("openings follow the seed and repeat only when they run out", () => {
  const drawn = (seed: number, length = 6) => randomOpenings(length, seed).take(50).toArray();
  assertEquals(drawn(1), drawn(1));
  assertNotEquals(drawn(1), drawn(2));
  const distinct = (length: number) =>
    new Set(drawn(1, length).map((moves) => boardString(after(moves)))).size;
  assertEquals([0, 2, 6].map(distinct), [1, 3, 50]);

  const read = (text: string, length?: number) =>
    readOpenings(new TextEncoder().encode(text), length);
  const openings = drawnOpenings(read(`f5d6\nd3c5f6\n${WIPEOUT}`, 2), 1).take(6).map(transcript)
    .toArray();
  assertEquals(
    [openings.slice(0, 3).sort(), openings.slice(3).sort()],
    Array(2).fill(["d3c5", "e6f4", "f5d6"]),
  );
  assertThrows(() => read(WIPEOUT), InputError, "already over");
  assertThrows(() => read(PASS_BOARD), InputError, "its own board");
  assertThrows(() => read("f5\nf5a1"), InputError, "game 2 (line 2): move 2");
});

Deno.test("Elo and its interval match published values at the extremes", () => {
  assertAlmostEquals(eloOf(0.75)!, 190.85, 0.01);
  assertEquals([eloOf(0), eloOf(1)], [null, null]);
  // Wilson's interval for 10 successes in 10 is 0.7225 to 1.
  const [low, high] = scoreInterval(Array(10).fill([1, 1]));
  assertAlmostEquals(low, 0.7225, 1e-4);
  assertEquals(high, 1);
});

Deno.test("the interval covers the true score about 95 times in 100", () => {
  const random = seededRandom(1);
  const win = (chance: number) => Number(random() / 2 ** 32 < chance);
  // `bias` is how far an opening favours one colour.
  for (const [score, bias] of [[0.5, 0], [0.75, 0], [0.95, 0], [0.6, 0.3]]) {
    let covered = 0;
    for (let trial = 0; trial < 2000; trial++) {
      const pairs = Array.from({ length: 50 }, () => [win(score + bias), win(score - bias)]);
      const [low, high] = scoreInterval(pairs);
      covered += Number(low <= score && score <= high);
    }
    assertAlmostEquals(covered / 2000, 0.96, 0.025);
  }
});
