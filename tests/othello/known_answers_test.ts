/** The self-tests' figures, derived with no device. */
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { finalScore, isOver, legalMoves, play, type Position } from "../../src/othello/board.ts";
import { exactScore } from "./solver/twin.ts";
import { twinScore } from "./patterns/twin.ts";
import { twinRound } from "./training/twin.ts";
import * as known from "../../src/othello/known_answers.ts";
import { longTest } from "../support/long.ts";

function unpacked({ buffer }: ArrayBufferView): Position {
  const [own, foe] = new BigUint64Array(buffer);
  return { own, foe, side: "X" };
}

Deno.test("the search's known answers follow from the rules", () => {
  const { open, won, sure } = known.knownSearches();
  const leaves = (position: Position, depth: number): number =>
    depth === 0 ? 1 : legalMoves(position).reduce(
      (sum, move) => sum + leaves(play(position, move), depth - 1),
      0,
    );
  const wipeouts = (position: Position) =>
    legalMoves(position).filter((move) =>
      isOver(play(position, move)) && finalScore(play(position, move)) === -64
    );
  assertEquals(leaves(unpacked(open.state), 3), open.leaves);
  assert(legalMoves(unpacked(open.state)).includes(open.action));
  assertEquals(wipeouts(unpacked(won.state)), [won.action]);
  assertEquals([wipeouts(unpacked(sure)), legalMoves(unpacked(sure))], [[0], [0]]);
});

longTest("those of the solver, the evaluator and training come from their twins", () => {
  const ramp = known.rampWeights();
  assertEquals(
    exactScore(known.positionAfter(known.KNOWN_ENDGAME.moves)),
    known.KNOWN_ENDGAME.score,
  );
  const { games, scores } = known.KNOWN_RAMP_SCORES;
  assertEquals(games.map((moves) => twinScore(known.positionAfter(moves), ramp)), scores);

  for (
    const [stage, { plan, meanError, steps: [size, weighted] }] of Object.entries(
      known.KNOWN_ROUNDS,
    )
  ) {
    const searches = stage === "search";
    const settings = { games: 64, firstGame: 0, lambda: searches ? 0.625 : 1, searches };
    const round = twinRound({ ...plan, ...settings, rate: plan.firstRate }, ramp);
    assertAlmostEquals(round.meanError, meanError, 1e-5);
    assertAlmostEquals(round.steps.reduce((sum, step) => sum + Math.abs(step), 0), size, 0.1);
    assertAlmostEquals(
      round.steps.reduce((sum, step, at) => sum + step * ramp[at], 0),
      weighted,
      0.1,
    );
  }
});
