import { assert, assertEquals, assertRejects } from "@std/assert";
import {
  Forest,
  type ForestOptions,
  InputError,
  type LeafFunction,
  Search,
  UsageError,
} from "../../../mod.ts";
import { kernelTest, testGpu } from "../../support/gpu.ts";
import { endless } from "../games.ts";
import { played, start, WAGER } from "./self_play.ts";
import { HASHED, ownAnswers } from "./twin.ts";

async function forestOf(options: ForestOptions = {}) {
  const usual = { roots: 3, simulations: 10, maxNodes: 100_000, audit: true, state: start };
  return await Forest.create(await testGpu(), HASHED, { ...usual, ...options });
}

const EVALUATORS = ["game", ownAnswers] as const;

kernelTest("a forest searches again without moving, and adds its noise once", async () => {
  for (const policy of ["gumbel", "puct"] as const) {
    using forest = await forestOf({ policy });
    const runs = [await forest.run(), await forest.run({ simulations: 25 }), await forest.run()];
    assertEquals(
      runs.map((
        { reason, simulations, roots: [{ kept, visits }] },
      ) => [reason, simulations, kept, visits]),
      [["simulations", 10, 0, 11], ["simulations", 25, 10, 36], ["simulations", 10, 35, 46]],
    );
    const priors = runs.map(({ roots: [{ moves }] }) =>
      new Map(moves!.map((m) => [m.action, m.prior]))
    );
    assertEquals([...priors[2]].sort(), [...priors[0]].sort());
    assertEquals(forest.statistics.simulations, 3 * 45);
    await forest.advance(runs[2].roots.map(({ action }) => action));
  }
});

kernelTest(
  "a clock or a signal ends a run with the results so far, and the trees go on",
  async () => {
    for (const evaluator of EVALUATORS) {
      using forest = await forestOf({ evaluator, proofs: false });
      const timed = await forest.run({ timeMs: 0 });
      assertEquals([timed.reason, timed.simulations], ["time", 1]);
      const stop = new AbortController();
      const onProgress = ({ simulations }: { simulations: number }) =>
        simulations > 20 && stop.abort();
      const { reason, simulations, roots } = await forest.run({ signal: stop.signal, onProgress });
      assert(reason === "aborted" && simulations > 20, `${reason} after ${simulations}`);
      assertEquals(
        roots.map(({ kept, visits }) => [kept, visits]),
        Array(3).fill([1, 2 + simulations]),
      );
      const counted = await forest.run({ timeMs: 1e6, simulations: 50 });
      assertEquals([counted.reason, counted.simulations], ["simulations", 50]);
      await forest.advance(counted.roots.map(({ action }) => action));
    }
  },
);

kernelTest("an abort or a disposal ends the wait for a function that never answers", async () => {
  let whenAsked = () => {};
  let answers = false;
  const evaluator: LeafFunction = (leaves) =>
    answers ? ownAnswers(leaves) : (setTimeout(whenAsked), new Promise(() => {}));
  const abortedWhenAsked = () => {
    const stop = new AbortController();
    whenAsked = () => stop.abort(new RangeError("mine"));
    return stop.signal;
  };
  using forest = await forestOf({ evaluator });
  assertEquals(await Array.fromAsync(forest.play({ games: 3, signal: abortedWhenAsked() })), []);
  for (const call of ["search", "run"] as const) {
    await forest.reset([start]);
    await assertRejects(() => forest[call]({ signal: abortedWhenAsked() }), RangeError, "mine");
  }
  answers = true;
  assertEquals((await Array.fromAsync(forest.play({ games: 2 }))).length, 2);
  answers = false;
  whenAsked = () => forest[Symbol.dispose]();
  await assertRejects(() => Array.fromAsync(forest.play({ games: 3 })), UsageError, "disposed of");
});

kernelTest("a game that does not end is cut off and drawn, and the others are not", async () => {
  const stuck = await played(endless(2), { roots: 2, simulations: 2 }, { games: 5, maxMoves: 7 });
  assertEquals(
    stuck.games.map(({ moves, cutOff, results }) => [moves, cutOff, ...results]),
    Array(5).fill([7, true, 0.5, 0.5]),
  );
  const options = { roots: 10, simulations: 4 };
  const whole = await played(HASHED, options, { games: 30, state: start });
  const cut = await played(HASHED, options, { games: 30, state: start, maxMoves: 4 });
  const short = whole.games.filter(({ moves }) => moves <= 4);
  assertEquals(cut.games.filter(({ cutOff }) => !cutOff), short);
  assert(short.length > 0 && short.length < 30);
  assertEquals([stuck.cutOffGames, whole.cutOffGames, cut.cutOffGames], [5, 0, 30 - short.length]);
});

kernelTest("both searches tell the same positions, and the same priors", async () => {
  const [gpu, options] = [await testGpu(), {
    state: new Uint32Array(3),
    maxNodes: 1000,
    simulations: 64,
  }];
  using forest = await Forest.create(gpu, WAGER, { ...options, roots: 1 });
  using search = await Search.create(gpu, WAGER, options);
  for (const action of [1, 150, 1, 1, null]) {
    assertEquals(await forest.positions(), [await search.position()]);
    if (action === 150) {
      const found = [(await forest.run()).roots[0].moves!, (await search.run()).moves];
      assertEquals(found.flat().map(({ prior }) => prior.toFixed(2)), Array(4).fill("0.50"));
    }
    if (action !== null) await Promise.all([forest.advance([action]), search.advance(action)]);
  }
});

kernelTest("a Search refuses what only a Forest could do, and a slip of the pen", async () => {
  for (
    const [options, text] of [
      [{ evaluator: ownAnswers }, "evaluator needs a Forest"],
      [{ policy: "gumbel" }, "policy needs a Forest"],
      [{ maxNode: 1000 }, 'did you mean "maxNodes"'],
      [{ pressure: { lowwater: 0.1 } }, 'did you mean "pressure.lowWater"'],
    ] as const
  ) {
    await assertRejects(
      async () => Search.create(await testGpu(), WAGER, options as never),
      InputError,
      text,
    );
  }
});

kernelTest("a virtual loss spreads the leaves that are in flight", async () => {
  const tried = [];
  for (const virtualLoss of [0, 1]) {
    const puct = { policy: "puct", exploration: 0.05, dirichletShare: 0 } as const;
    using forest = await forestOf({ ...puct, roots: 1, leaves: 8, simulations: 8, virtualLoss });
    tried.push((await forest.search())[0].moves!.filter(({ visits }) => visits > 0).length);
  }
  assert(tried[0] < tried[1], `${tried}`);
});
