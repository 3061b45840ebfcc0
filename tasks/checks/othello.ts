import type { Gpu } from "../../src/gpu/gpu.ts";
import { play, START } from "../../src/othello/board.ts";
import { Solver } from "../../src/othello/endgame/solver.ts";
import { parseMove } from "../../src/othello/notation.ts";
import { Evaluator, loadWeights } from "../../src/othello/patterns/evaluator.ts";
import { WEIGHT_COUNT } from "../../src/othello/patterns/shapes.ts";
import type { Check } from "./check.ts";

const GAME =
  "f5f6d3f4g5c4e3e6c6d6c3b6b5g4c5f3g6h5c7e2d7f7f1d1a6b7f2d2h3h4h6d8e7g7h8h7g8f8e8b8c1b1g3c8c2b3";
const ENDGAME = GAME.match(/../g)!.map(parseMove).reduce(play, START);

/** Weights that differ from entry to entry, so that a wrong index changes the sum. */
async function scoreWithRamp(gpu: Gpu): Promise<string> {
  const ramp = new Int16Array(WEIGHT_COUNT).map((_, entry) => entry % 101 - 50);
  using evaluator = await Evaluator.create(gpu, ramp);
  return (await evaluator.score([START, ENDGAME])).join(" ");
}

async function solveEndgame(gpu: Gpu): Promise<string> {
  using evaluator = await Evaluator.create(gpu, await loadWeights());
  using solver = await Solver.create(gpu, evaluator.weights);
  await solver.pose([{ position: ENDGAME }]);
  const [{ lower, upper }] = await solver.run({ steps: 2000 });
  return `${lower} to ${upper}`;
}

export const checks: readonly Check[] = [
  { name: "pattern evaluator", expected: "-8.9375 6.6875", run: scoreWithRamp },
  { name: "endgame solver", expected: "12 to 12", run: solveEndgame },
];
