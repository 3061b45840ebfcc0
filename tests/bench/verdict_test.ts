import { assert, assertEquals } from "@std/assert";
import { inTurn, type Pair } from "../../bench/in_turn.ts";
import { LEAST_ROUNDS, MOST_ROUNDS, verdictOf } from "../../bench/regressions/verdict.ts";
import { seededRandom } from "../../src/runtime/random.ts";

const TRIALS = 200;

/** A machine whose speed drifts by a factor of two, and each time by up to `noise` besides. */
function* madeUp(ratio: number, noise: number, seed: number): Generator<Pair> {
  const random = seededRandom(seed);
  const upTo = (factor: number) => factor ** (random() % 10_000 / 10_000);
  while (true) {
    const ms = 100 * upTo(2);
    yield [ms * upTo(1 + noise), ratio * ms * upTo(1 + noise)];
  }
}

async function timesSlower(ratio: number, noise: number) {
  const trials = Array.from({ length: TRIALS }, (_, i) => verdictOf(madeUp(ratio, noise, i + 1)));
  return (await Promise.all(trials)).filter(({ slower }) => slower).length;
}

Deno.test("noise neither fails equal work nor hides work that is 15% slower", async () => {
  assertEquals([await timesSlower(1, 0.1), await timesSlower(1.15, 0.1)], [0, TRIALS]);
  assert(await timesSlower(1, 0.3) <= 0.01 * TRIALS);
  assert(await timesSlower(1.15, 0.3) >= 0.97 * TRIALS);
});

Deno.test("a clear result takes the fewest rounds, and faster work passes", async () => {
  for (const ratio of [0.5, 1, 1.2, 2]) {
    const { slower, pairs } = await verdictOf(madeUp(ratio, 0.02, 1));
    assertEquals([slower, pairs.length], [ratio > 1, LEAST_ROUNDS]);
  }
});

Deno.test("when the interval holds the limit to the last round, the estimate decides", async () => {
  for (const [ratio, expected] of [[1.09, false], [1.11, true]] as const) {
    const swinging = Array.from(
      { length: 2 * MOST_ROUNDS },
      (_, i): Pair => [100, 100 * ratio * (i % 2 ? 2 : 0.5)],
    );
    const { slower, pairs } = await verdictOf(swinging);
    assertEquals([slower, pairs.length], [expected, MOST_ROUNDS]);
  }
});

Deno.test("the sides take turns to go first, after a round that is not counted", async () => {
  const order: string[] = [];
  const side = (name: string) => () => Promise.resolve(order.push(name));
  const rounds = inTurn([side("a"), side("b")]);
  await rounds.next();
  await rounds.next();
  assertEquals(order.join(""), "baabba");
});
