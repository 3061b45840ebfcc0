import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { InputError } from "../../../src/gpu/errors.ts";
import { Evaluator } from "../../../src/othello/patterns/evaluator.ts";
import {
  type Checkpoint,
  decodeCheckpoint,
  encodeCheckpoint,
  freshCheckpoint,
  roundedWeights,
} from "../../../src/othello/training/checkpoint.ts";
import { Trainer } from "../../../src/othello/training/trainer.ts";
import { seededRandom } from "../../../src/runtime/random.ts";
import { kernelTest, longKernelTest, testGpu } from "../../support/gpu.ts";
import { assertSurvivesMutation } from "../../support/mutate.ts";
import { exactScore, randomEndgame } from "../solver/twin.ts";
import { twinRound } from "./twin.ts";

const PLAN = {
  seed: 1,
  games: 100_000,
  openingPlies: 12,
  exploration: 0.04,
  lambda: 0.3,
  firstRate: 0.01,
  lastRate: 0.005,
};

async function trained(start: Checkpoint, rounds: number) {
  using trainer = await Trainer.create(await testGpu(), start);
  for (let round = 0; round < rounds; round++) await trainer.round();
  return await trainer.checkpoint();
}

const same = (a: Checkpoint, b: Checkpoint) =>
  a.unrounded.every((weight, index) => weight === b.unrounded[index]);

longKernelTest(
  "a seed gives the same weights with or without a break, and they predict",
  async () => {
    const first = await trained(freshCheckpoint(PLAN), 1);
    assert(!same(first, await trained(freshCheckpoint({ ...PLAN, seed: 2 }), 1)));
    const unbroken = await trained(freshCheckpoint(PLAN), 4);
    const resumed = await trained(decodeCheckpoint(encodeCheckpoint(first)), 3);
    assertEquals(resumed.games, unbroken.games);
    assert(same(resumed, unbroken));

    using evaluator = await Evaluator.create(await testGpu(), roundedWeights(unbroken));
    const positions = Array.from({ length: 64 }, (_, seed) => randomEndgame(seed, 2 + seed % 4));
    const exact = positions.map(exactScore);
    const missed = (await evaluator.score(positions)).map((score, index) => score - exact[index]);
    const share = (Math.hypot(...missed) / Math.hypot(...exact)) ** 2;
    assert(share < 0.7, `${share} of the variance is unexplained`);
  },
);

kernelTest("a round moves every weight as its twin on the host does", async () => {
  const random = seededRandom(3);
  const { plan, unrounded } = freshCheckpoint({
    ...PLAN,
    games: 200_000,
    lambda: 0,
    lastRate: 0.0025,
  });
  // After one half-life of the warm-up lambda is a half, which rounds alike on every adapter.
  const start = { plan, games: 100_000, unrounded: unrounded.map(() => random() % 101 - 50) };
  const { steps, meanError } = twinRound(
    { ...plan, firstGame: start.games, games: 64, lambda: 0.5, rate: 0.005 },
    roundedWeights(start),
  );
  using trainer = await Trainer.create(await testGpu(), start, 64);
  assertAlmostEquals(await trainer.round(), meanError, 0.01);
  const after = (await trainer.checkpoint()).unrounded;
  const isOff = (step: number, at: number) =>
    Math.abs(after[at] - start.unrounded[at] - step) > 1e-4;
  assertEquals(steps.filter(isOff).length, 0);
  assert(steps.filter((step) => Math.abs(step) > 0.01).length > 100_000);
});

kernelTest("a bad checkpoint is refused by name", async () => {
  const good = encodeCheckpoint(freshCheckpoint(PLAN));
  const header = new TextDecoder().decode(good.subarray(0, 512));
  const withHeader = (head: Uint8Array) => {
    const bytes = good.slice();
    bytes.set(head);
    return bytes;
  };
  const edited = (from: string, to: string) =>
    withHeader(new TextEncoder().encode(header.replace(from, to)));
  for (
    const [bytes, message] of [
      [new Uint8Array(), "not a checkpoint"],
      [edited('"version":1', '"version":2'), "found version 2"],
      [edited('"seed"', '"reed"'), "damaged"],
      [good.subarray(0, -4), "bytes, found"],
      [good.slice().fill(0xff, -4), "damaged"],
    ] as const
  ) assertThrows(() => decodeCheckpoint(bytes), InputError, message);
  await assertSurvivesMutation(
    good.subarray(0, 256),
    (head) => decodeCheckpoint(withHeader(head)),
    60,
  );
});
