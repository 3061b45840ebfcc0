import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { UsageError } from "../../../src/gpu/errors.ts";
import {
  finalScore,
  isOver,
  legalMoves,
  PASS,
  play,
  type Position,
  START,
} from "../../../src/othello/board.ts";
import type { Answer } from "../../../src/othello/solver/status.ts";
import { Solver } from "../../../src/othello/solver/solver.ts";
import { positionAfter, rampWeights } from "../../../src/othello/known_answers.ts";
import { parseBoard } from "../../../src/othello/notation.ts";
import { Evaluator, loadWeights } from "../../../src/othello/patterns/evaluator.ts";
import { WEIGHT_COUNT } from "../../../src/othello/patterns/shapes.ts";
import { kernelTest, longKernelTest, testGpu } from "../../support/gpu.ts";
import { after, PASS_BOARD, squares, WIPEOUT } from "../samples.ts";
import { exactScore, moveScore, randomEndgame } from "./twin.ts";

const gpu = await testGpu();
const { weights } = await Evaluator.create(gpu, await loadWeights());
/** Three teams, a deep tree in too few nodes, and work that is cut off and stored all the time. */
const CRAMPED_SIZES = {
  nodes: 1024,
  batch: 256,
  lanes: 32,
  walks: 96,
  turns: 1,
  leafEmpties: 4,
  polls: 32,
};

const endgames = (count: number, holes: (index: number) => number) =>
  Array.from({ length: count }, (_, index) => randomEndgame(index + 1, holes(index)));

function assertSolved(position: Position, { lower, upper, line, finished }: Answer) {
  const score = exactScore(position);
  assertEquals([lower, upper, finished], [score, score, true]);
  line.reduce((before, move, ply) => {
    assertEquals(moveScore(before, move), ply % 2 ? 0 - score : score);
    return play(before, move);
  }, position);
}

for (
  const [name, sizes] of Object.entries({
    "the profile's sizes": gpu.profile.solver,
    CRAMPED_SIZES,
  })
) {
  kernelTest(
    `scores and best lines match alpha-beta, whatever the guess, with ${name}`,
    async () => {
      using solver = await Solver.create(gpu, weights, sizes);
      const positions = endgames(32, (index) => 1 + index % 11);
      await solver.pose(positions.map((position, index) => (
        { position, guess: 5 * index - 80, likelyMove: 2 * index, wholeLine: true }
      )));
      (await solver.run()).forEach((answer, index) => {
        assertSolved(positions[index], answer);
        assert(isOver(answer.line.reduce(play, positions[index])));
      });
    },
  );
}

kernelTest("passes, early ends and the extreme scores", async () => {
  using solver = await Solver.create(gpu, weights);
  const positions = [
    PASS_BOARD,
    // White's last disc is lost: with twelve squares left over, and after a pass.
    `-O${"X".repeat(50)}${"-".repeat(12)} X`,
    `-O${"X".repeat(62)} O`,
    // Nobody can ever play h8, and it goes to the winner.
    `-OX${"X".repeat(21)}${"O".repeat(39)}- X`,
  ].map(parseBoard);
  await solver.pose(positions.map((position) => ({ position, wholeLine: true })));
  const answers = await solver.run();
  answers.forEach((answer, index) => assertSolved(positions[index], answer));
  assertEquals(answers[0].line[0], PASS);
  assertEquals(answers.slice(1, 3).map(({ lower }) => lower), [64, -64]);
  assertEquals(finalScore(answers[1].line.reduce(play, positions[1])), -64);
});

kernelTest("a total loss takes no search of whether the foe can score above 64", async () => {
  using solver = await Solver.create(gpu, weights);
  const position = parseBoard(`${"O".repeat(34)}XXOXX-O--O-----XOXX----O------ X`);
  await solver.pose([{ position, wholeLine: true }]);
  const [{ lower, upper, line, finished }] = await solver.run({ steps: 100 });
  assertEquals([lower, upper, finished], [-64, -64, true]);
  assertEquals(Math.abs(finalScore(line.reduce(play, position))), 64);
  assert(solver.expansions < 2000, `${solver.expansions} nodes`);
});

kernelTest("teams lend each other work, and the proof holds", async () => {
  using solver = await Solver.create(gpu, weights, CRAMPED_SIZES);
  const position = randomEndgame(5, 12);
  await solver.pose([{ position }]);
  assertSolved(position, (await solver.run({ steps: 20_000 }))[0]);
  assert(solver.loans > 0, "nothing was lent");
  await solver.pose([]);
  assertEquals(solver.loans, 0);
});

kernelTest("a proof resumes step by step, and its bounds always hold", async () => {
  using solver = await Solver.create(gpu, weights, CRAMPED_SIZES);
  const position = randomEndgame(3, 10);
  const score = exactScore(position);
  await solver.pose([{ position, guess: -score }]);
  let steps = 0;
  for (let done = false; !done; steps++) {
    const [{ lower, upper, line, finished }] = await solver.run({ steps: 1 });
    assert(lower <= score && score <= upper, `${score} is outside ${lower} to ${upper}`);
    if (line.length > 0) assert(moveScore(position, line[0]) >= lower);
    done = finished;
  }
  assert(steps > 3, `it took only ${steps} steps`);
});

kernelTest("what one proof has learned shortens the next, and changes no answer", async () => {
  using solver = await Solver.create(gpu, weights, CRAMPED_SIZES);
  const position = randomEndgame(7, 11);
  const stepsFor = async (position: Position, guess: number) => {
    let steps = 0;
    await solver.pose([{ position, guess }]);
    for (; !(await solver.run({ steps: 1 }))[0].finished; steps++);
    assertSolved(position, (await solver.run())[0]);
    return steps;
  };
  const [first, again] = [await stepsFor(position, 0), await stepsFor(position, 0)];
  assert(again < first / 2, `${first} steps, and then ${again}`);
  for (const move of legalMoves(position).slice(0, 2)) await stepsFor(play(position, move), 20);
});

kernelTest("work that is far too large claims nothing, and leaves nothing behind", async () => {
  using solver = await Solver.create(gpu, weights);
  await solver.pose([{ position: START }]);
  const nothing = { lower: -64, upper: 64, line: [], finished: false };
  assertEquals(await solver.run({ signal: AbortSignal.abort() }), [nothing]);
  assertEquals(await solver.run({ deadline: performance.now() }), [nothing]);
  const [{ opinion, ...proven }] = await solver.run({ steps: 20 });
  assertEquals(proven, nothing);
  assertAlmostEquals(opinion!.score, 0, 4);
  assert(opinion!.line.length > 1 && !isOver(opinion!.line.reduce(play, START)));
  const position = randomEndgame(5, 13);
  await solver.pose([{ position }]);
  assertSolved(position, (await solver.run())[0]);
  const over = after(squares(WIPEOUT));
  await assertRejects(() => solver.pose([{ position: over }]), UsageError, "a move left");
});

kernelTest("weights that know nothing give the same answers", async () => {
  using ignorant = await Evaluator.create(gpu, new Int16Array(WEIGHT_COUNT));
  using solver = await Solver.create(gpu, ignorant.weights, CRAMPED_SIZES);
  const positions = endgames(4, () => 10);
  await solver.pose(positions.map((position) => ({ position })));
  (await solver.run()).forEach((answer, index) => assertSolved(positions[index], answer));
});

kernelTest("the mistakes of a selective search never reach a proof", async () => {
  using misguided = await Evaluator.create(gpu, rampWeights());
  using solver = await Solver.create(gpu, misguided.weights, CRAMPED_SIZES);
  const positions = endgames(12, () => 9);
  await solver.pose(positions.map((position) => ({ position, lastDepth: 8 })));
  const opinions: [number, number][] = [];
  const answers = await solver.run({
    onProgress: (now) =>
      now.forEach(({ opinion }, at) => opinion && opinions.push([at, opinion.score])),
  });
  const scores = positions.map(exactScore);
  assert(opinions.some(([at, score]) => score !== scores[at]), "such weights must err");
  answers.forEach((answer, index) => assertSolved(positions[index], answer));
});

kernelTest("a selective search that is deep enough finds the true score and move", async () => {
  using solver = await Solver.create(gpu, weights);
  for (const position of endgames(3, () => 12)) {
    await solver.pose([{ position, lastDepth: 120 }]);
    let opinion;
    while (!opinion || opinion.depth < 48) {
      const [answer] = await solver.run({ steps: 1 });
      opinion = answer.opinion;
    }
    const score = exactScore(position);
    assertEquals([opinion.score, moveScore(position, opinion.line[0])], [score, score]);
  }
});

kernelTest("a selective search sees a wipeout in the opening", async () => {
  using solver = await Solver.create(gpu, weights);
  const position = positionAfter("e6f4e3f6g5d6e7f5");
  await solver.pose([{ position }]);
  const [{ opinion }] = await solver.run({ steps: 8 });
  assertEquals([opinion!.score, finalScore(play(position, opinion!.line[0]))], [64, -64]);
});

for (
  const [name, sizes] of Object.entries({
    "the sizes that a released profile holds": { walks: 32, turns: 96, lanes: 8, nodes: 2 ** 13 },
    "one lane to a team": { lanes: 1, walks: 2, turns: 128, leafEmpties: 2 },
    "the widest teams and the longest walks": {
      lanes: 256,
      walks: 512,
      turns: 128,
      leafEmpties: 15,
    },
    "more teams than the nodes allow": { nodes: 256, lanes: 8, walks: 32_768, batch: 1 },
  })
) {
  longKernelTest(`proofs hold with ${name}`, async () => {
    using solver = await Solver.create(gpu, weights, { ...gpu.profile.solver, ...sizes });
    const positions = endgames(6, (index) => 8 + index);
    await solver.pose(positions.map((position) => ({ position, wholeLine: true })));
    const answers = await solver.run({ steps: 20_000 });
    answers.forEach((answer, index) => assertSolved(positions[index], answer));
  });
}
