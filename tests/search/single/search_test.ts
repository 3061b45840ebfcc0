import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import {
  InputError,
  OthelloEngine,
  perft,
  Search,
  type SearchEvent,
  START,
  UsageError,
} from "../../../mod.ts";
import { packPosition } from "../../../src/othello/board.ts";
import { OTHELLO } from "../../../src/othello/rules.ts";
import { kernelTest, longKernelTest, testGpu, watchAllocations } from "../../support/gpu.ts";
import { endless, NIM, REFUTED } from "../games.ts";

const gpu = await testGpu();
const OPENING = { state: packPosition(START), maxNodes: 100_000 };
const ZERO = { state: new Uint32Array(2), maxNodes: 100_000, audit: true };

kernelTest("results reach the root from the right player's side at every depth", async () => {
  using search = await Search.create(gpu, endless(4), ZERO);
  const { moves, principalLine } = await search.run({ simulations: 20_000 });
  assertEquals(moves[0].action, 2);
  assert(principalLine.length > 4 && moves[0].visits > 15_000);
  for (const { action, value } of moves) {
    assertAlmostEquals(value, action === 2 ? 0.75 : 0.25, 0.005);
  }
});

kernelTest("minimax drops a refuted move sooner than means do", async () => {
  const visitsWith = async (minimax: number) => {
    // So much exploration that the replies are tried almost evenly, and their mean misleads.
    using search = await Search.create(gpu, REFUTED, {
      ...ZERO,
      minimax,
      exploration: 4,
      waveSize: 64,
    });
    const { moves } = await search.run({ simulations: 4000 });
    assertAlmostEquals(moves[0].value, 0.6, 0.01);
    return moves.find(({ action }) => action === 0)!.visits;
  };
  const [means, minimax] = [await visitsWith(0), await visitsWith(1)];
  assert(minimax < 0.75 * means, `${minimax} visits with minimax, ${means} without`);
});

kernelTest("a wide wave spreads over the leaves instead of piling up on a few", async () => {
  using engine = await OthelloEngine.create(gpu, { solver: false, maxNodes: 400_000 });
  await engine.analyze(START, { simulations: 30_000 });
  const { collisionsExpanded, expansions } = (await engine.search.statistics()).counters;
  assert(collisionsExpanded < 10_000 && expansions > 7000, `${collisionsExpanded}, ${expansions}`);
});

kernelTest("proofs climb to the root and agree with the theory of Nim", async () => {
  using search = await Search.create(gpu, NIM, { ...ZERO, state: Uint32Array.of(1) });
  for (let stones = 0; stones <= 13; stones++) {
    await search.reset(Uint32Array.of(stones));
    const { reason, value, moves } = await search.run({ simulations: 1e6 });
    assertEquals([stones, reason, value], [stones, "proven", stones % 4 ? 1 : 0]);
    if (stones % 4) assertEquals(moves[0].action, stones % 4);
    assertEquals(moves.length, Math.min(stones, 3));
  }
});

kernelTest("a search runs exactly the simulations asked for, and its counters add up", async () => {
  using search = await Search.create(gpu, OTHELLO, OPENING);
  let total = 0;
  for (const simulations of [1, 63, 1001, 30_003]) {
    const result = await search.run({ simulations });
    total += simulations;
    assertEquals([result.simulations, result.visits, result.moves.length], [simulations, total, 4]);
  }
  const { counters: c, pool } = await search.statistics();
  assertEquals(c.endedTerminal + c.endedChildless + c.endedInvalid + c.endedAtPathCap, total);
  assertEquals(c.playouts + c.knownResults, total);
  assertEquals(pool.live, 1 + c.allocations);
  assert(c.collisionsExpanded > 0);
});

kernelTest("the played subtree survives, and an illegal move changes nothing", async () => {
  using search = await Search.create(gpu, OTHELLO, { ...OPENING, audit: true });
  const { moves: [best], principalLine } = await search.run({ simulations: 20_000 });
  await assertRejects(() => search.advance(0), InputError, "not legal");
  await search.advance(best.action);
  const next = await search.run({ simulations: 1 });
  assertEquals(next.visits, best.visits + 1);
  assert(next.moves.some(({ action }) => action === principalLine[1]));
});

kernelTest("moves can be played far past the tree, and are still checked", async () => {
  using search = await Search.create(gpu, NIM, { state: Uint32Array.of(10), maxNodes: 256 });
  for (const stones of [3, 3, 2]) await search.advance(stones);
  await assertRejects(() => search.advance(3), InputError);
  assertEquals((await search.run({ simulations: 1000 })).moves[0].action, 2);
});

longKernelTest("a path through a wide tree stops before the adapter's loop limit", async () => {
  const game = endless(128, "select(-20.0, 0.0, action == 2u)");
  using search = await Search.create(gpu, game, { ...ZERO, waveSize: 64, exploration: 100 });
  const { principalLine, simulations, cutPaths } = await search.run({ simulations: 25_000 });
  assertEquals([simulations, cutPaths], [
    25_000,
    (await search.statistics()).counters.endedAtPathCap,
  ]);
  assert(cutPaths > 0 || gpu.profile.loopTurns > 60_000);
  await search.advance(principalLine[0]);
  await search.reset(ZERO.state);
  assertEquals((await search.statistics()).pool.live, 1);
});

kernelTest("statistics are halved before they can overflow, and keep their means", async () => {
  using search = await Search.create(gpu, endless(4), { ...ZERO, rescaleVisits: 4096 });
  const events: SearchEvent[] = [];
  using _listening = search.listen((event) => events.push(event));
  const { visits, simulations, moves } = await search.run({ simulations: 40_000 });
  assert(simulations === 40_000 && visits < 8192, `${visits} visits`);
  assertAlmostEquals(moves[0].value, 0.75, 0.005);
  await search.advance(2);
  const kinds = [...new Set(events.map(({ type }) => type))];
  assertEquals(kinds, ["start", "rescale", "halt", "advance"]);
});

kernelTest("a signal ends a search with its results, and calls may not overlap", async () => {
  using search = await Search.create(gpu, OTHELLO, OPENING);
  const controller = new AbortController();
  const running = search.run({ signal: controller.signal, onProgress: () => controller.abort() });
  await assertRejects(() => search.advance(19), UsageError, "busy");
  const { reason, moves } = await running;
  assertEquals([reason, moves.length], ["aborted", 4]);
  assertEquals((await search.run({ timeMs: 0 })).reason, "time");
  await assertRejects(() => search.run({}), InputError, "to end it");
});

kernelTest(
  "2,000,000 nodes fit 192 MiB, and nothing is allocated after the first steps",
  async () => {
    using watch = watchAllocations(gpu);
    {
      using search = await Search.create(gpu, OTHELLO, { state: OPENING.state });
      for (let i = 0; i < 3; i++) await search.run({ simulations: 100 });
      const before = { ...watch.counts };
      await search.advance((await search.run({ simulations: 50_000 })).moves[0].action);
      assertEquals(watch.counts, before);
      assertEquals(search.byteLength, watch.liveBytes());
      assert(watch.liveBytes() <= 192 << 20);
    }
    assertEquals(watch.liveBytes(), 0);
  },
);

kernelTest("bad options are refused with their range", async () => {
  const refused = (options: object, text: string) =>
    assertRejects(() => Search.create(gpu, OTHELLO, { ...OPENING, ...options }), InputError, text);
  await refused({ maxNodes: 255 }, "from 256");
  await refused({ waveSize: 100 }, "power of two");
  await refused({ exploration: NaN }, "exploration");
  await refused({ state: new Uint32Array(3) }, "16 bytes");
});

kernelTest("perft counts a finished game as a leaf", async () => {
  const leaves = (stones: number, depth: number): number =>
    stones === 0 || depth === 0 ? 1 : [1, 2, 3].filter((take) => take <= stones)
      .reduce((sum, take) => sum + leaves(stones - take, depth - 1), 0);
  for (const [stones, depth] of [[0, 1], [5, 0], [5, 1], [5, 2], [9, 6]]) {
    assertEquals(
      await perft(gpu, NIM, { state: Uint32Array.of(stones), depth }),
      leaves(stones, depth),
    );
  }
});
