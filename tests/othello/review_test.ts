import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { InputError } from "../../src/gpu/errors.ts";
import { balancedOpening } from "../../src/othello/balanced_opening.ts";
import {
  empties,
  forBlack,
  legalMoves,
  PASS,
  play,
  type Position,
  START,
} from "../../src/othello/board.ts";
import { boardString, moveName, parseMove } from "../../src/othello/notation.ts";
import { readRecords } from "../../src/othello/records/read.ts";
import { remembering, reviewGame } from "../../src/othello/review.ts";
import { reviewPage } from "../../tasks/othello/review_page.ts";
import { reviewText } from "../../tasks/othello/review_text.ts";
import { page } from "../../tasks/report/page.ts";
import {
  after,
  BEFORE_PASS,
  ggf,
  PASS_BOARD,
  randomGame,
  squares,
  WHITE_REPLY,
} from "./samples.ts";
import { minimax, standInEngine } from "./stand_in_engine.ts";

const gameOf = (text: string) => readRecords(text).games[0];

Deno.test("proven mistakes add up to the gap between perfect play and the result", async () => {
  let found = 0;
  for (let seed = 1; seed <= 8; seed++) {
    const all = randomGame(seed);
    const solvable = all.findIndex((_, made) => empties(after(all.slice(0, made))) <= 6);
    const [start, moves] = [after(all.slice(0, solvable)), all.slice(solvable)];
    const { mistakes } = await reviewGame(standInEngine().engine, { number: 1, start, moves });
    const end = moves.reduce(play, start);
    const lostByBlack = mistakes.reduce((sum, { loss, side }) => sum + forBlack(loss, side), 0);
    assertEquals(
      forBlack(minimax(start), start.side) - lostByBlack,
      forBlack(minimax(end), end.side),
    );
    found += mistakes.length;
  }
  assert(found > 0);
});

/** An engine that takes the first legal move, and whose score for Black after some moves is given. */
async function reviewed(text: string, leads: Record<string, number>, more = {}) {
  const boards = new Map(
    Object.entries(leads).map(([moves, lead]) => [boardString(after(squares(moves))), lead]),
  );
  const estimate = (position: Position) =>
    forBlack(boards.get(boardString(position)) ?? 0, position.side) + 0;
  const review = await reviewGame(standInEngine({ estimate }).engine, { ...gameOf(text), ...more });
  for (const { analysis: { best, score, moves, principalLine } } of review.positions) {
    assertEquals([moves[0].move, moves[0].score, principalLine[0]], [best, score, best]);
    assertEquals(moves, moves.toSorted((a, b) => b.score - a.score));
  }
  return review;
}

Deno.test("an estimated loss counts from four discs, between equal searches of the two moves", async () => {
  assertEquals((await reviewed("f5d6", { f5d6: 3.9 })).mistakes, []);
  assertEquals((await reviewed("f5d6", { f5: -20, f5f4: 9, f5d6: 12 })).mistakes, []);
  const { mistakes, losses } = await reviewed("f5d6", { f5: 20, f5f4: -2, f5d6: 4 });
  const [played, best] = squares("d6f4");
  assertEquals(mistakes, [{
    moveNumber: 2,
    side: "O",
    played,
    best,
    loss: 6,
    exact: false,
    decisive: true,
  }]);
  assertEquals(losses, { black: 0, white: 6 });
});

Deno.test("a move that turns out better is the best, and a mirror image of the best is no mistake", async () => {
  const { positions, mistakes } = await reviewed("f5d6", { f5: -30, f5f4: 5, f5d6: -1 });
  assertEquals([positions[1].analysis.best, positions[1].analysis.score, mistakes], [
    parseMove("d6"),
    1,
    [],
  ]);
});

Deno.test("the last mistake that brought about the outcome decided the game", async () => {
  const leads = {
    f5d6: 10,
    f5d6c3: 10,
    f5d6c5: -10,
    f5d6c5b4: -10,
    f5d6c5f4: 5,
    f5d6c5f4d3: 5,
    f5d6c5f4e3: 1,
  };
  const { mistakes } = await reviewed("f5d6c5f4e3", leads);
  assertEquals(mistakes.map(({ moveNumber, decisive }) => [moveNumber, decisive]), [
    [2, false],
    [3, false],
    [4, true],
    [5, false],
  ]);
});

Deno.test("imposed moves are nobody's mistakes, whether that is said or shows", async () => {
  const opening = "f5d6c5f4e3c6d3f6";
  const found = async (lead: number, more = {}) => {
    const { mistakes, imposed, imposedGuessed } = await reviewed(`${opening}e6`, {
      f5d6: 9,
      [opening + moveName(legalMoves(after(squares(opening)))[0])]: lead,
      [opening]: lead,
      [`${opening}e6`]: -9,
    }, more);
    return [mistakes.map(({ moveNumber }) => moveNumber), imposed, imposedGuessed];
  };
  assertEquals(await found(2), [[9], 8, true]);
  assertEquals(await found(2, { imposed: 0 }), [[2, 9], 0, false]);
  assertEquals(await found(7), [[2, 8, 9], 0, false]);
  assertEquals(await found(7, { imposed: 2 }), [[8, 9], 2, false]);
  await assertRejects(() => found(0, { imposed: 61 }), InputError, "imposed");
});

Deno.test("a balanced opening has eight moves, and follows from its seed", async () => {
  const estimate = ({ own }: Position) => Number(own % 41n) - 20;
  const { engine } = standInEngine({ estimate });
  const [first, again, other] = await Promise.all(
    [1, 1, 2].map((seed) => balancedOpening(engine, { seed })),
  );
  assertEquals([first!.length, again], [8, first]);
  assert(
    `${first}` !== `${other}` &&
      [first, other].every((moves) => Math.abs(estimate(after(moves!))) <= 2),
  );
  assertEquals(await balancedOpening(standInEngine({ estimate: () => 3 }).engine), undefined);
});

Deno.test("a pass is a position of its own but has no move number", async () => {
  const { positions } = await reviewGame(standInEngine().engine, gameOf(BEFORE_PASS + WHITE_REPLY));
  assertEquals(positions[0].position, START);
  assertEquals(
    positions.slice(34).map((
      { moveNumber, position, played },
    ) => [moveNumber, position.side, played]),
    [[35, "X", PASS], [35, "O", parseMove(WHITE_REPLY)], [36, "X", undefined]],
  );
});

Deno.test("a lone endgame gets time to be solved, and a game stays quick", async () => {
  const { engine, calls } = standInEngine();
  await reviewGame(engine, gameOf(PASS_BOARD));
  await reviewGame(engine, { number: 1, start: START, moves: [] });
  await reviewGame(engine, gameOf("f5"));
  await reviewGame(engine, gameOf(PASS_BOARD), { timeMs: 7 });
  assertEquals(calls.map(({ options }) => options.timeMs), [10_000, 1000, 200, 200, 7]);
});

Deno.test("positions that games share are searched once", async () => {
  const { engine, calls } = standInEngine();
  const analyser = remembering(engine);
  await reviewGame(analyser, gameOf("f5d6c3"));
  const { positions } = await reviewGame(analyser, gameOf("f5d6c5"));
  assertEquals([calls.length, positions.length], [6, 4]);
});

Deno.test("names and errors stay text in the report", async () => {
  const game = {
    ...gameOf(ggf(squares("f5d6"), "PB[<script>x</script>]PW[A & B]")),
    note: "<img>",
  };
  const review = await reviewGame(standInEngine().engine, game);
  const markup = page(
    { title: "analysis", adapter: "none" },
    reviewPage([review], ["<img src=x>"]),
  );
  assertEquals([/<script|<img/.test(markup), markup.match(/class="board"/g)!.length], [false, 3]);
  assertStringIncludes(markup, "&#60;script&#62;x");
  assertStringIncludes(reviewText(review), "A & B (White)");
});
