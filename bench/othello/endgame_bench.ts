/** The endgame solver beside the tests' plain alpha-beta, which has no move ordering. */
import { assertEquals } from "@std/assert";
import { Solver } from "../../src/othello/solver/solver.ts";
import { Evaluator, loadWeights } from "../../src/othello/patterns/evaluator.ts";
import { exactScore, randomEndgame } from "../../tests/othello/solver/twin.ts";
import { testGpu } from "../../tests/support/gpu.ts";

const gpu = await testGpu();
const positions = [1, 2, 3].map((seed) => randomEndgame(seed, 14));
const shared = {
  group: "Othello: exact scores of 3 endgames with 14 empty squares",
  n: 1,
  warmup: 0,
};
let expected: number[] | undefined;

Deno.bench({ ...shared, name: "plain alpha-beta in JavaScript", baseline: true }, () => {
  expected = positions.map(exactScore);
});

Deno.bench({ ...shared, name: "Kiln" }, async (timer) => {
  // A solver remembers good moves, so each run needs a new one.
  using evaluator = await Evaluator.create(gpu, await loadWeights());
  using solver = await Solver.create(gpu, evaluator.weights);
  timer.start();
  await solver.pose(positions.map((position) => ({ position })));
  const answers = await solver.run();
  timer.end();
  assertEquals(answers.map(({ lower }) => lower), expected ??= positions.map(exactScore));
});
