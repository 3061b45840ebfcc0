import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { InputError, UsageError } from "../../src/gpu/errors.ts";
import type { Analysis } from "../../src/othello/analysis.ts";
import { legalMoves, PASS, play, START } from "../../src/othello/board.ts";
import { withOpinion, withPositionAnswer } from "../../src/othello/solver/prove.ts";
import { OthelloEngine } from "../../src/othello/engine.ts";
import { parseBoard } from "../../src/othello/notation.ts";
import { WEIGHT_COUNT } from "../../src/othello/patterns/shapes.ts";
import { encodeWeights } from "../../src/othello/patterns/weights.ts";
import { kernelTest, testGpu, watchAllocations } from "../support/gpu.ts";
import { exactScore, moveScore, randomEndgame } from "./solver/twin.ts";
import { after, PASS_BOARD, squares, WIPEOUT } from "./samples.ts";

const gpu = await testGpu();
const SMALL = { maxNodes: 100_000, freeLists: 8 };

kernelTest("endgames are exact, and so is every move if that is asked for", async () => {
  using engine = await OthelloEngine.create(gpu, SMALL);
  const positions = [1, 2, 5, 8, 10, 12].map((holes) => randomEndgame(holes, holes));
  for (const position of [parseBoard(PASS_BOARD), ...positions]) {
    const truth = new Map(legalMoves(position).map((move) => [move, moveScore(position, move)]));
    const best = Math.max(...truth.values());
    const assertHonest = ({ score, exact, moves }: Analysis) => {
      if (exact) assertEquals(score, best);
      for (const each of moves) if (each.exact) assertEquals(each.score, truth.get(each.move));
    };
    const limits = { timeMs: 60_000, allMoves: true, onProgress: assertHonest };
    const analysis = await engine.analyze(position, limits);
    assertHonest(analysis);
    assert(analysis.exact && analysis.moves.every(({ exact }) => exact));
    const sorted = [...truth.values()].sort((a, b) => b - a);
    assertEquals(analysis.moves.map(({ score }) => score), sorted);
    assertEquals([analysis.moves[0].move, analysis.principalLine[0]], [
      analysis.best,
      analysis.best,
    ]);
    assertEquals(analysis.winRate, (1 + Math.sign(best)) / 2);
  }
  assertEquals((await engine.analyze(parseBoard(PASS_BOARD), { simulations: 100 })).best, PASS);
  const { best, score, exact } = await engine.analyze(after(squares(WIPEOUT)), { timeMs: 10 });
  assertEquals({ best, score, exact }, { best: null, score: -64, exact: true });
});

kernelTest("a few empty squares are solved whatever the limits", async () => {
  using engine = await OthelloEngine.create(gpu, SMALL);
  for (
    const [holes, limits] of [[1, { timeMs: 0 }], [6, { timeMs: 1 }], [10, {
      simulations: 1,
    }]] as const
  ) {
    const position = randomEndgame(holes, holes);
    const { exact, moves } = await engine.analyze(position, { ...limits, allMoves: true });
    assert(exact);
    for (const each of moves) {
      assertEquals([each.exact, each.score], [true, moveScore(position, each.move)]);
    }
  }
});

kernelTest("a search scores every move in discs, and claims no proof", async () => {
  using engine = await OthelloEngine.create(gpu, SMALL);
  const opening = await engine.analyze(START, { simulations: 5000 });
  assertEquals([opening.exact, opening.simulations], [false, 5000]);
  assertAlmostEquals(opening.score, 0, 5);
  assertEquals(new Set(opening.moves.map(({ score }) => score)).size, 1);
  for (let seed = 1; seed <= 6; seed++) {
    const { score, moves } = await engine.analyze(randomEndgame(seed, 40), { simulations: 300 });
    assertEquals([moves[0].score, moves], [score, moves.toSorted((a, b) => b.score - a.score)]);
  }
  const position = randomEndgame(2, 36);
  const { moves } = await engine.analyze(position, { simulations: 1 });
  assertEquals(moves.map(({ move }) => move).sort(), legalMoves(position).sort());
  assert(moves.every(({ exact }) => !exact));
  assert(new Set(moves.map(({ score }) => score)).size > moves.length / 2);
  for (const stopped of [position, randomEndgame(1, 14)]) {
    const { best, exact } = await engine.analyze(stopped, { signal: AbortSignal.abort() });
    assert(legalMoves(stopped).includes(best!) && !exact);
  }
});

kernelTest(
  "half a proof changes the move only for one that cannot lose or is surely better",
  () => {
    const move = (move: number, score: number) => (
      { move, score, visits: 1, winRate: 0.6, exact: false }
    );
    const estimate = {
      best: 1,
      score: 7,
      exact: false,
      winRate: 0.6,
      principalLine: [1, 9],
      moves: [move(1, 7), move(2, -3)],
      simulations: 2,
      seconds: 0,
      early: false,
    };
    const outcome = (lower: number, upper: number, line: number[]) => {
      const analysis = withPositionAnswer(estimate, { lower, upper, line, finished: false });
      return [analysis.best, analysis.score, analysis.exact, analysis.principalLine];
    };
    assertEquals(outcome(-64, 64, []), [1, 7, false, [1, 9]]);
    assertEquals(outcome(2, 64, [2]), [2, 2, false, [2]]);
    assertEquals(outcome(-10, -2, [2]), [1, -2, false, [1, 9]]);
    assertEquals(outcome(-4, -4, [2, 5]), [2, -4, true, [2, 5]]);
  },
);

kernelTest("the solver's opinion leads, and the other moves keep their distance from it", () => {
  const moves = [[1, 3], [2, 2], [3, -4]].map(([move, score]) => (
    { move, score, visits: 1, winRate: 0.5, exact: false }
  ));
  const estimate = { ...moves[0], best: 1, moves } as unknown as Analysis;
  const opinion = { depth: 8, score: -5, line: [2, 7] };
  const found = withOpinion(estimate, opinion, { discs: 12, limit: 64 });
  assertEquals(found.moves.map(({ move, score }) => [move, score]), [[2, -5], [1, -5], [3, -11]]);
  assertEquals([found.best, found.score, found.exact, found.principalLine], [2, -5, false, [2, 7]]);
  assertAlmostEquals(found.winRate, 0.397, 0.001);
});

kernelTest("without a limit in simulations, the solver's search chooses the move", async () => {
  using engine = await OthelloEngine.create(gpu, { ...SMALL, alphaBeta: true });
  const position = randomEndgame(3, 44);
  for (const allMoves of [false, true]) {
    const stop = new AbortController();
    const onProgress = ({ best, score, moves, principalLine }: Analysis) => {
      assertEquals([moves[0].move, moves[0].score], [best, score]);
      assertEquals(moves, moves.toSorted((a, b) => b.score - a.score));
      principalLine.reduce(play, position);
      // The tree's scores are never whole numbers, and the evaluator's come without a line.
      if (Number.isInteger(score) && principalLine.length > 2) stop.abort();
    };
    const found = await engine.analyze(position, { signal: stop.signal, allMoves, onProgress });
    assert(Number.isInteger(found.score) && !found.exact && found.simulations > 0);
    assertEquals(found.moves.length, legalMoves(position).length);
  }
});

kernelTest("playouts use the solver only when it is asked for", async () => {
  const position = randomEndgame(4, 10);
  for (const solver of [undefined, true]) {
    using engine = await OthelloEngine.create(gpu, { ...SMALL, evaluator: "rollout", solver });
    const { exact, score } = await engine.analyze(position, { simulations: 2000 });
    assertEquals(exact, solver ?? false);
    if (solver) assertEquals(score, exactScore(position));
  }
});

kernelTest("a user's weights are used, and mistakes cost no memory", async () => {
  using watch = watchAllocations(gpu);
  {
    // With 49 entries at one disc each, whoever is to move seems 49 ahead.
    const weights = await encodeWeights(new Int16Array(WEIGHT_COUNT).fill(16));
    using engine = await OthelloEngine.create(gpu, { ...SMALL, weights });
    const { moves } = await engine.analyze(play(START, 37), { simulations: 1 });
    assertEquals(moves.map(({ score }) => Math.round(score)), [-49, -49, -49]);
    const busy = engine.analyze(START, { simulations: 100 });
    await assertRejects(() => engine.follow(START), UsageError, "busy");
    await busy;
    for (const limits of [{}, { timeMs: -1 }, { timeMs: NaN }, { simulations: 5000.5 }]) {
      await assertRejects(() => engine.analyze(randomEndgame(1, 6), limits), InputError);
    }
  }
  for (
    const [options, message] of [
      [{ weights: "e4 e5" }, "not a weights file"],
      [{ weights: "", evaluator: "rollout" }, "for the patterns evaluator"],
      [{ evaluator: "net" as "rollout" }, "one of patterns, rollout"],
      [{ alphaBeta: true, solver: false }, "alpha-beta needs"],
      [{ alphaBeta: true, evaluator: "rollout", solver: true }, "alpha-beta needs"],
      [{ maxNodes: 1 }, "maxNodes"],
    ] as const
  ) await assertRejects(() => OthelloEngine.create(gpu, options), InputError, message);
  assertEquals(watch.liveBytes(), 0);
});
