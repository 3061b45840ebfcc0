import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { Search, type SearchResult, type Worth } from "../../../mod.ts";
import { kernelTest, longKernelTest, testGpu } from "../../support/gpu.ts";
import {
  children,
  maxN,
  negamax,
  pack,
  playerAt,
  treeGame,
  type TreeState,
} from "../random_trees.ts";

const gpu = await testGpu();

/** Holds every claim of a result against the solver, and returns how many were proofs. */
function checkClaims(
  result: SearchResult,
  state: TreeState,
  { players, spread }: { players?: number; spread: number },
) {
  const mover = players && playerAt(state, players);
  const exact = (of: TreeState) =>
    players
      ? maxN(of, players)[mover === "chance" ? 0 : mover!] / of.grades
      : of === state
      ? negamax(of)
      : 1 - negamax(of);
  const next = children(state);
  const claims: [Worth, number][] = [
    [result, exact(state)],
    ...result.moves.map((move): [Worth, number] => [move, exact(next[move.action / spread])]),
  ];
  assertEquals(result.moves.length, next.length);
  for (const [{ value, bounds: [least, most], proven }, truth] of claims) {
    const place = `${JSON.stringify(state)} is worth ${truth}`;
    assert(least - 1e-6 <= truth && truth <= most + 1e-6, `${place}, not ${least} to ${most}`);
    assert(!proven || Math.abs(value - truth) <= 1e-6, `${place}, not ${value}`);
  }
  if (result.proven && mover !== "chance") assertAlmostEquals(claims[1][1], claims[0][1], 1e-6);
  return claims.filter(([{ proven }]) => proven).length;
}

for (const [players, spread] of [[undefined, 1], [1, 1], [2, 40], [3, 1], [4, 341]] as const) {
  const kind = players ? `${players} players and chance` : "two sides that alternate";
  const test = players === undefined || players === 4 ? kernelTest : longKernelTest;
  const game = treeGame(players, spread);
  const tree = (key: number, plies: number): TreeState => (
    { key, plies, grades: [1, 5, 625][key % 3], chance: key % 2 * 3 }
  );

  test(`what is proven of random trees for ${kind} is what a solver finds`, async () => {
    const options = { state: pack(tree(0, 0)), maxNodes: 5000, expandAfter: 1, audit: true };
    using search = await Search.create(gpu, game, options);
    for (let key = 1; key <= 9; key++) {
      const state = tree(key, 6);
      await search.reset(pack(state));
      for (const simulations of [400, 400, 1e6]) {
        const result = await search.run({ simulations });
        checkClaims(result, state, { players, spread });
        assert(simulations === 400 || result.reason === "proven");
      }
    }
  });

  test(`proofs and audits for ${kind} hold in a pool too small for the tree`, async () => {
    const maxNodes = spread > 100 ? 2048 : 256;
    const pressure = { protectMargin: 1 };
    const options = { maxNodes, pressure, expandAfter: 2, rescaleVisits: 2048, audit: true };
    using search = await Search.create(gpu, game, { ...options, state: pack(tree(0, 0)) });
    const events = new Set<string>();
    using _listening = search.listen(({ type }) => events.add(type));
    let proofs = 0;
    for (const key of [4, 5]) {
      let state = tree(key, 10);
      await search.reset(pack(state));
      while (children(state).length > 0) {
        const result = await search.run({ simulations: 6000 });
        proofs += checkClaims(result, state, { players, spread });
        // Not always the best, so that moves which were given up become the root too.
        const { action } = result.moves.at(state.plies % 3 ? 0 : -1)!;
        await search.advance(action);
        state = children(state)[action / spread];
        assertEquals(new Uint32Array((await search.position()).state.buffer), pack(state));
      }
    }
    const { counters, pool } = await search.statistics();
    assert(proofs > 10 && counters.recycledLeaves > 0, `${proofs}, ${counters.recycledLeaves}`);
    assertEquals([pool.freedTwice, counters.endedInvalid], [0, 0]);
    for (const type of ["pressure", "recycled", "rescale", "advance"]) {
      assert(events.has(type), type);
    }
  });
}
