import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { empties, forBlack, PASS, play, START } from "../../src/othello/board.ts";
import { parseMove } from "../../src/othello/notation.ts";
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

Deno.test("an estimated loss counts from four discs, against the side that moved", async () => {
  const lossesWith = async (gain: number) => {
    const { engine } = standInEngine({ estimate: ({ side }) => side === "O" ? gain : 0 });
    return (await reviewGame(engine, gameOf("f5"))).mistakes;
  };
  assertEquals(await lossesWith(3.9), []);
  assertEquals(await lossesWith(6), [
    {
      moveNumber: 1,
      side: "X",
      played: parseMove("f5"),
      best: parseMove("d3"),
      loss: 6,
      exact: false,
    },
  ]);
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
  assertEquals([calls.length, positions.length], [5, 4]);
});

Deno.test("names and errors stay text in the report", async () => {
  const game = gameOf(ggf(squares("f5d6"), "PB[<script>x</script>]PW[A & B]"));
  const review = await reviewGame(standInEngine().engine, game);
  const markup = page(
    { title: "analysis", adapter: "none" },
    reviewPage([review], ["<img src=x>"]),
  );
  assertEquals([/<script|<img/.test(markup), markup.match(/class="board"/g)!.length], [false, 3]);
  assertStringIncludes(markup, "&#60;script&#62;x");
  assertStringIncludes(reviewText(review), "A & B (White)");
});
