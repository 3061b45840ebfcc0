import type { Gpu } from "../../gpu/gpu.ts";
import { moveName, START } from "../../othello/board.ts";
import { Solver } from "../../othello/solver/solver.ts";
import { OthelloEngine } from "../../othello/engine.ts";
import { KNOWN_ROUNDS, positionAfter, rampWeights } from "../../othello/known_answers.ts";
import { Evaluator, loadWeights } from "../../othello/patterns/evaluator.ts";
import type { TrainingPlan } from "../../othello/training/checkpoint.ts";
import type { Check } from "./check.ts";

/** Fourteen squares are left, so the proof has several levels above its single-lane searches. */
const ENDGAME = /* @__PURE__ */ positionAfter(
  "f5f6d3f4g5c4e3e6c6d6c3b6b5g4c5f3g6h5c7e2d7f7f1d1a6b7f2d2h3h4h6d8e7g7h8h7g8f8e8b8c1b1g3c8c2b3",
);

async function scoreWithRamp(gpu: Gpu): Promise<string> {
  using evaluator = await Evaluator.create(gpu, rampWeights());
  return (await evaluator.score([START, ENDGAME])).join(" ");
}

async function searchWithPatterns(gpu: Gpu): Promise<string> {
  using engine = await OthelloEngine.create(gpu, { solver: false, maxNodes: 2000, audit: true });
  await engine.analyze(START, { simulations: 5000 });
  const { best } = await engine.analyze(positionAfter("e6f4e3f6g5d6e7f5"), { simulations: 5000 });
  return moveName(best!);
}

async function solveEndgame(gpu: Gpu): Promise<string> {
  using evaluator = await Evaluator.create(gpu, await loadWeights());
  using solver = await Solver.create(gpu, evaluator.weights);
  await solver.pose([{ position: ENDGAME }]);
  const [{ lower, upper }] = await solver.run({ steps: 2000 });
  return `${lower} to ${upper}`;
}

async function trainOneRound(gpu: Gpu, plan: TrainingPlan): Promise<string> {
  const start = { plan, games: 0, unrounded: new Float32Array(rampWeights()) };
  // Late, because its checkpoints bring in zod, which nothing else of mod.ts needs.
  const { Trainer } = await import("../../othello/training/trainer.ts");
  using trainer = await Trainer.create(gpu, start, 64);
  return (await trainer.round()).toFixed(2);
}

export function checks(): Check[] {
  return [
    { name: "pattern evaluator", expected: "-8.9375 6.6875", run: scoreWithRamp },
    { name: "tree search with patterns", expected: "c5", run: searchWithPatterns },
    { name: "endgame solver", expected: "12 to 12", run: solveEndgame },
    ...Object.entries({
      "training": KNOWN_ROUNDS.glance,
      "training with search": KNOWN_ROUNDS.search,
    })
      .map(([name, { plan, meanError }]): Check => ({
        name,
        expected: meanError.toFixed(2),
        run: (gpu) => trainOneRound(gpu, plan),
      })),
  ];
}
