import { assert, assertEquals, assertThrows } from "@std/assert";
import {
  type Analysis,
  InputError,
  legalMoves,
  parseMove,
  type Position,
  reviewGame,
  transcript,
} from "../../src/othello/mod.ts";
import { movesOf, noteReview, type Turn } from "../../web/othello/game_tree.ts";
import { grewFrom, linkTo, readLink } from "../../web/othello/link.ts";

/** Scores that depend only on the position, in tenths of a disc. */
function analysisOf(position: Position): Analysis {
  const moves = legalMoves(position).map((move) => {
    const score = (Number(position.own % 97n) * move % 300 - 150) / 10;
    return { move, score, exact: move % 5 === 0, visits: 1, winRate: 0.5 };
  }).sort((a, b) => b.score - a.score);
  const { move: best = null, score = 64, exact = true } = moves[0] ?? {};
  const effort = { simulations: 1, seconds: 0.2, early: false };
  return { best, score, exact, moves, winRate: 0.5, principalLine: [], ...effort };
}

async function reviewed(link: string, searches = Infinity) {
  const game = readLink(link);
  const { line } = game.current;
  const stop = new AbortController();
  const analyze = (position: Position) => {
    if (--searches === 0) stop.abort();
    return Promise.resolve(analysisOf(position));
  };
  const record = { number: 1, start: line[0].position, moves: movesOf(line), imposed: 0 };
  noteReview(line, await reviewGame({ analyze }, record, { signal: stop.signal }), 200);
  return game;
}

/** What the page shows of a position's review. */
const shown = ({ analysis, mistake, reviewedMs, settled }: Turn) => [
  [reviewedMs, settled, analysis?.best, analysis?.score, analysis?.exact],
  analysis?.moves.map(({ move, score, exact }) => `${move} ${score} ${exact}`).sort(),
  mistake && { ...mistake, loss: Math.round(mistake.loss) },
];

Deno.test("links of releases e47edee and 1fe2c52 open whole, and are written as they were", () => {
  const older = "#othello?v=1&black=Ann&white=B%26o&line=f5d6c3&line=f5f6&at=2";
  const { current, players } = readLink(older);
  assertEquals([current.number, players], [2, { black: "Ann", white: "B&o" }]);
  assertEquals(current.line[0].leaves.map(({ path }) => transcript(movesOf(path))).sort(), [
    "f5d6c3",
    "f5f6",
  ]);
  const newer = `#othello?v=1&board=XO${"-".repeat(54)}XO------X&line=c1c8&imposed=1&note=a+b%0Ac`;
  const { imposed, note } = readLink(newer);
  assertEquals([imposed, note], [1, "a b\nc"]);
  for (const link of [older, newer]) assertEquals(linkTo(readLink(link)), link);
});

Deno.test("a link carries a review, whole or stopped, also from behind a variation", async () => {
  const lines = ["line=e6f4e3f6g5d6e7f5c5", `board=XO${"-".repeat(54)}XO------X&line=c1c8`];
  for (const [line, searches] of [[lines[0]], [lines[0], 8], [lines[1]]] as [string, number?][]) {
    const game = await reviewed(`#othello?v=1&${line}`, searches);
    const turns = game.current.line;
    assertEquals(turns.at(-1)!.reviewedMs, searches ? 0 : 200);
    assertEquals(readLink(linkTo(game)).current.line.map(shown), turns.map(shown));
  }
  const { line } = (await reviewed(`#othello?v=1&${lines[0]}`)).current;
  assert(line.some(({ mistake }) => mistake));
  const link = linkTo({ current: line[1].after(parseMove("d6")) });
  const main = readLink(link).current.path[0].leaves.find(({ number }) => number === 9)!;
  assertEquals(main.path.map(shown), line.map(shown));
});

Deno.test("a link of version 2 is read as its format says", () => {
  const { line } = readLink("#othello?v=2&line=f5&review=AAACATUoUoUoUoTt.AV").current;
  assertEquals(line.map(shown), [
    [
      [200, true, 19, 2, false],
      ["19 2 false", "26 2 false", "37 2 false", "44 -1 true"],
      undefined,
    ],
    [[0, false, undefined, undefined, undefined], undefined, {
      moveNumber: 1,
      side: "X",
      played: 37,
      best: 19,
      loss: 5,
      exact: false,
      decisive: true,
    }],
  ]);
});

Deno.test("a damaged review and a later version are refused", () => {
  for (const review of ["A", "AV", "AAAC", "AAACATUo", "..AA", "%3Cb"]) {
    assertThrows(() => readLink(`#othello?v=2&line=f5&review=${review}`), InputError, "review");
  }
  assertThrows(() => readLink("#othello?v=3&line=f5"), InputError, "later version");
});

Deno.test("a game grew from a link if it has all of its moves", () => {
  const earlier = ["line=f5d6&line=f5f6", "line=f5f4", "board=X&line=f5"];
  assertEquals(
    earlier.map((fields) => grewFrom("#othello?line=f5f6e6&line=f5d6", `#othello?${fields}`)),
    [true, false, false],
  );
});
