import { assert, assertEquals, assertRejects } from "@std/assert";
import { InputError } from "../../../src/gpu/errors.ts";
import { decodeText } from "../../../src/io/text.ts";
import { Evaluator, loadWeights } from "../../../src/othello/patterns/evaluator.ts";
import { WEIGHT_COUNT } from "../../../src/othello/patterns/shapes.ts";
import { decodeWeights, encodeWeights } from "../../../src/othello/patterns/weights.ts";
import { positionsOf } from "../../../src/othello/records/record.ts";
import { seededRandom } from "../../../src/runtime/random.ts";
import { kernelTest, testGpu } from "../../support/gpu.ts";
import { assertSurvivesMutation } from "../../support/mutate.ts";
import { readProjectBytes } from "../../support/platform.ts";
import { exactScore, randomEndgame } from "../solver/twin.ts";
import { after, BEFORE_PASS, randomGame, squares, WIPEOUT } from "../samples.ts";
import { quarterTurn, twinScore } from "./twin.ts";
import * as rules from "../../../src/othello/board.ts";

type Position = rules.Position;

const SQUARES = [...Array(64).keys()];
const random = seededRandom(7);
const NOISE = new Int16Array(WEIGHT_COUNT).map(() => random() % 101 - 50);
const has = (discs: bigint, square: number) => Number(discs >> BigInt(square) & 1n);

function moved(position: Position, source: (square: number) => number): Position {
  const move = (discs: bigint) =>
    SQUARES.reduce((all, square) => all | BigInt(has(discs, source(square))) << BigInt(square), 0n);
  return { ...position, own: move(position.own), foe: move(position.foe) };
}

const turned = (position: Position) => moved(position, quarterTurn);
const mirrored = (position: Position) => moved(position, (at) => at ^ 7);

kernelTest(
  "the kernel matches its twin, and no symmetry of the board changes a score",
  async () => {
    using evaluator = await Evaluator.create(await testGpu(), NOISE);
    const games = [1, 2, 3].map((seed) =>
      positionsOf({ start: rules.START, moves: randomGame(seed) }).slice(-64)
    );
    for (const positions of [...games, [after(squares(BEFORE_PASS)), after(squares(WIPEOUT))]]) {
      const scores = await evaluator.score(positions);
      assertEquals(scores, positions.map((each) => twinScore(each, NOISE)));
      assertEquals(await evaluator.score(positions.map(turned)), scores);
      assertEquals(await evaluator.score(positions.map(mirrored)), scores);
    }
  },
);

kernelTest(
  "the shipped weights fit 4 MiB and explain most of an endgame's exact score",
  async () => {
    assert((await readProjectBytes("src/othello/patterns/weights.txt")).length <= 4 << 20);
    using evaluator = await Evaluator.create(await testGpu(), await loadWeights());
    const positions = SQUARES.map((seed) => randomEndgame(seed, 8));
    const exact = positions.map(exactScore);
    const missed = (await evaluator.score(positions)).map((score, index) => score - exact[index]);
    const share = (Math.hypot(...missed) / Math.hypot(...exact)) ** 2;
    assert(share < 0.3, `${share} of the variance is unexplained`);
  },
);

kernelTest("a weights file survives editors, and a bad one is refused by name", async () => {
  const sparse = new Int16Array(WEIGHT_COUNT).fill(-32768, 5, 9).fill(32767, -3);
  const text = await encodeWeights(sparse);
  const same = async (text: string) =>
    (await decodeWeights(text)).every((weight, index) => weight === sparse[index]);
  assert(await same(text));
  assert(await same(`\ufeff\n${text.replaceAll("\n", " \r\n")}\r\n`));
  for (
    const [bad, message] of [
      ["", "not a weights file"],
      [text.replace(" 1\n", " 2\n"), "found version 2"],
      [text.slice(0, -9), "damaged or cut short"],
      [await encodeWeights(sparse.subarray(1)), "damaged or cut short"],
      [await encodeWeights(new Int16Array(WEIGHT_COUNT + 1)), "damaged or cut short"],
      [text.padEnd(17 << 20), "at most"],
    ]
  ) await assertRejects(() => decodeWeights(bad), InputError, message);
  await assertSurvivesMutation(
    new TextEncoder().encode(text),
    async (bytes) => assert(await same(decodeText(bytes)), "damage went unnoticed"),
    100,
  );
});
