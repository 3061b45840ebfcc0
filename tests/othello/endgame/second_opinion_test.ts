import { assert, assertEquals } from "@std/assert";
import type { Analysis } from "../../../src/othello/analysis.ts";
import { legalMoves } from "../../../src/othello/board.ts";
import { shareBudget } from "../../../src/othello/endgame/budget.ts";
import { secondOpinion } from "../../../src/othello/endgame/second_opinion.ts";
import { Solver } from "../../../src/othello/endgame/solver.ts";
import { Evaluator, loadWeights } from "../../../src/othello/patterns/evaluator.ts";
import { testGpu } from "../../support/gpu.ts";
import { moveScore, randomEndgame } from "./twin.ts";

Deno.test("a second opinion replaces a losing move, keeps a winning one and claims no proof", async () => {
  const gpu = await testGpu();
  using evaluator = await Evaluator.create(gpu, await loadWeights());
  using solver = await Solver.create(gpu, evaluator.weights);
  let replaced = 0;
  for (let seed = 1; seed <= 12; seed++) {
    const position = randomEndgame(seed, 9);
    const scores = new Map(legalMoves(position).map((move) => [move, moveScore(position, move)]));
    const moves = [...scores.keys()].map((move) => (
      { move, visits: 1, winRate: 0.5, score: -1, exact: false }
    ));
    const estimate = { ...moves[0], best: moves[0].move, moves } as unknown as Analysis;
    const opinion = await secondOpinion(solver, { position, estimate }, { margins: [8, 11] });
    const possible = Math.sign(Math.max(...scores.values()));
    assertEquals(Math.sign(scores.get(opinion.best!)!), possible);
    if (Math.sign(scores.get(estimate.best!)!) === possible) assertEquals(opinion, estimate);
    else replaced++;
    assert(!opinion.exact && opinion.moves[0].move === opinion.best);
  }
  assert(replaced > 0);
});

Deno.test("selective searches are for the moves before a proof comes within the time", () => {
  function plan(empties: number, simulations?: number) {
    const { now } = performance;
    performance.now = () => 0;
    try {
      return shareBudget(empties, { deadline: 200, simulations });
    } finally {
      performance.now = now;
    }
  }
  assertEquals([14, 19, 22].map((empties) => plan(empties)!.provable), [true, true, false]);
  assertEquals([14, 19, 22].map((empties) => plan(empties)!.margins.length), [0, 1, 2]);
  assertEquals([plan(28), plan(22, 50_000)], [undefined, undefined]);
});
