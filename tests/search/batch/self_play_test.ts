import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { Forest, type LeafBatch } from "../../../mod.ts";
import { kernelTest, longKernelTest, testGpu } from "../../support/gpu.ts";
import { FIRST, played, start, WAGER } from "./self_play.ts";
import {
  ACTIONS,
  after,
  HASHED,
  legalIn,
  openStates,
  outcomeOf,
  type State,
  tokenFor,
  tokensOf,
} from "./twin.ts";

function assertByTheRules(
  { games, simulations }: Awaited<ReturnType<typeof played>>,
  each: number,
) {
  for (const game of games) {
    let state: State = FIRST;
    const row = (values: ArrayLike<number>, move: number) =>
      Array.from(values).slice(
        move * values.length / game.moves,
        (move + 1) * values.length / game.moves,
      );
    for (const [move, action] of game.action.entries()) {
      const legal = legalIn(state);
      assert(legal.includes(action));
      assertEquals(row(new Uint32Array(game.state.buffer), move), [...state]);
      assertEquals([game.player[move], row(game.tokens!, move)], [move % 2, tokensOf(state)]);
      assertEquals(row(game.legal, move).flatMap((flag, i) => flag ? [i] : []), legal);
      assertEquals(
        row(game.actionTokens!, move),
        row(game.legal, move).map((flag, a) => flag * tokenFor(state, a)),
      );
      assertAlmostEquals(
        legal.reduce((sum, a) => sum + game.policy[move * ACTIONS + a], 0),
        1,
        1e-4,
      );
      state = after(state, action);
    }
    assertEquals(legalIn(state), []);
    assertEquals([game.results[game.moves % 2], game.results[0] + game.results[1]], [
      outcomeOf(state),
      1,
    ]);
  }
  assertEquals(simulations, each * games.reduce((sum, { moves }) => sum + moves, 0));
}

kernelTest(
  "self-play keeps to the rules, and a game depends only on its number and the seed",
  async () => {
    const many = await played(HASHED, { roots: 70, simulations: 6 }, { games: 100, start });
    assertEquals(many.games.map(({ game }) => game), [...Array(100).keys()]);
    assertByTheRules(many, 6);
    assertEquals([many.tallies.finished, many.tallies.moves], [100, many.simulations / 6]);
    assert(new Set(many.games.map(({ action }) => action.join())).size > 10);
    const few = await played(HASHED, { roots: 2, simulations: 6, audit: false }, {
      games: [99, 3, 71],
      start,
    });
    assertEquals(few.games, [3, 71, 99].map((game) => many.games[game]));
  },
);

kernelTest(
  "the uniform evaluator's several simulations at once are a function's one by one",
  async () => {
    const draws = ({ count }: LeafBatch) => ({
      logits: new Float32Array(count * ACTIONS),
      values: Array(count).fill(0.5),
    });
    const first = Uint32Array.from(openStates(1, 3)[0]);
    const runs = [];
    for (const evaluator of ["uniform", draws] as const) {
      const { games, evaluations } = await played(
        HASHED,
        { roots: 6, simulations: 11, evaluator, proofs: true },
        { games: 6, start: first },
      );
      runs.push([
        evaluations,
        games.map(({ action, policy }) => [action, policy.map((share) => Math.round(1e3 * share))]),
      ]);
    }
    assertEquals(runs[0], runs[1]);
  },
);

for (const [policy, test] of [["gumbel", kernelTest], ["puct", longKernelTest]] as const) {
  test(`${policy}: audits pass in the smallest pool and in a tight one, and every search is finished`, async () => {
    // A root, two blocks and three moves.
    for (const maxNodes of [100 * 6, 100 * 25]) {
      const options = { policy, roots: 100, simulations: 16, considered: 3, leaves: 2, maxNodes };
      const run = await played(HASHED, options, { games: 150, start });
      assertByTheRules(run, 16);
      assert(run.games.length === 150 && run.allocationFailures > 0);
      assertEquals(run.tallies.pressure, run.allocationFailures);
    }
  });
}

kernelTest(
  "with players and chance, moves go by their expectation and dice by their odds",
  async () => {
    const { games } = await played(WAGER, { roots: 200, simulations: 48, gumbelScale: 0 }, {
      games: 600,
    });
    assert(
      games.every(({ moves, player, results }) =>
        moves === 1 && player[0] === 2 && results[0] === 1
      ),
    );
    const bets = games.filter(({ action }) => action[0] === 150);
    assert(bets.length > 580, `${bets.length} bets`);
    assertAlmostEquals(
      bets.reduce((sum, { results }) => sum + results[2], 0) / bets.length,
      1 / 6,
      0.04,
    );
    using forest = await Forest.create(await testGpu(), WAGER, {
      roots: 1,
      simulations: 4,
      maxNodes: 1000,
      audit: true,
    });
    await forest.reset([new Uint32Array(3)]);
    const players = [];
    for (const action of [1, 150, 1, 1, null]) {
      const [{ player, results }] = await forest.search();
      players.push(results ?? player);
      await forest.advance([action]);
    }
    assertEquals(players, ["chance", 2, "chance", "chance", [1, 0, 1]]);
  },
);
