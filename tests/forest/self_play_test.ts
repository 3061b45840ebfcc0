import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import {
  CONNECT_FOUR,
  Forest,
  type ForestOptions,
  type Game,
  GAME_2048,
  GameError,
  GOMOKU,
  InputError,
  type LeafBatch,
  Oracle,
  type SelfPlayOptions,
  UsageError,
} from "../../mod.ts";
import { randomModel, SMALL_MODEL } from "../../src/oracle/random_inputs.ts";
import { isOver, packPosition, play, START } from "../../src/othello/board.ts";
import { ROLLOUT } from "../../src/othello/rules.ts";
import { endless } from "../mcts/games.ts";
import { pack, treeGame } from "../mcts/random_trees.ts";
import { kernelTest, longKernelTest, testGpu, watchAllocations } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import {
  ACTIONS,
  after,
  HASHED,
  legalIn,
  openStates,
  outcomeOf,
  ownAnswers,
  type State,
  tokenFor,
  tokensOf,
} from "./twin.ts";

const [FIRST] = openStates(1, 12);
const start = Uint32Array.from(FIRST);

async function played(game: Game, options: ForestOptions, play: SelfPlayOptions) {
  using forest = await Forest.create(await testGpu(), game, {
    maxNodes: 100_000,
    audit: true,
    ...options,
  });
  const tallies: Record<string, number> = {};
  using _ = forest.listen(({ type, count }) => tallies[type] = (tallies[type] ?? 0) + count);
  const games = (await Array.fromAsync(forest.play(play))).sort((a, b) => a.game - b.game);
  return { games, tallies, ...forest.statistics };
}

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
        { roots: 6, simulations: 11, evaluator },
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

/** Three players; the die is thrown twice running, and the one who chose is paid a third for each six. */
const WAGER: Game = {
  players: 3,
  shader: {
    name: "wager.wgsl",
    code: `struct State { ply: u32, bet: u32, sixes: u32 }
      fn game_player(s: State) -> u32 { return select(CHANCE, 2u, s.ply == 1u); }
      fn game_moves(s: State) -> array<u32, 5> {
        let choosing = u32(s.ply == 1u);
        return array(select(3u - 2u * choosing, 0u, s.ply == 4u), 0u, 0u, 0u, choosing << 22u);
      }
      fn game_probability(s: State, six: u32) -> f32 { return select(5.0, 1.0, six == 1u) / 6.0; }
      fn game_play(s: State, action: u32) -> State {
        return State(s.ply + 1u, select(s.bet, action, s.ply == 1u), s.sixes + select(0u, action, s.ply > 1u));
      }
      fn game_outcome(s: State) -> vec3f { return vec3f(1.0, 0.0, select(0.05, f32(s.sixes) / 2.0, s.bet == 150u)); }
      fn game_evaluate(s: State, seed: u32) -> vec3f { return vec3f(0.0, 0.0, 0.1); }
      fn game_prior(s: State, action: u32) -> f32 { return 0.0; }`,
  },
};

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

longTest("it plays the games that ship, and trees of any players and width", async () => {
  const othello = await played(ROLLOUT, { roots: 4, simulations: 4, audit: false }, {
    games: 4,
    start: packPosition(START),
  });
  for (const { action } of othello.games) {
    assert(isOver([...action].reduce((at, move) => play(at, move), START)));
  }
  const options = { roots: 3, simulations: 2, audit: false };
  for (const game of [GOMOKU, GAME_2048]) {
    const { games } = await played(game, options, { games: 3 });
    assert(
      games.length === 3 &&
        games.every(({ moves, tokens }) => moves >= 9 && tokens!.some((token) => token > 0)),
    );
  }
  for (const [players, spread] of [[1, 1], [4, 340]]) {
    const start = pack({ key: 5, plies: 9, grades: 4, chance: 3 });
    const run = await played(treeGame(players, spread), {
      roots: 20,
      simulations: 20,
      maxNodes: 4000,
    }, { games: 40, start });
    assertEquals(run.games.length, 40);
  }
});

longTest("Connect Four's tokens show discs, heights and threats", async () => {
  let seen: Int32Array | undefined;
  const evaluator = (
    { count, tokens }: { count: number; tokens?: Int32Array },
  ) => (seen ??= tokens!.slice(),
    { logits: new Float32Array(7 * count), values: Array(count).fill(0.5) });
  using forest = await Forest.create(await testGpu(), CONNECT_FOUR, {
    roots: 1,
    simulations: 1,
    evaluator,
  });
  await forest.reset([new Uint32Array(4)]);
  for (const column of [2, 2, 3, 3, 4, 4]) await forest.advance([column]);
  await forest.search();
  assertEquals([...seen!.subarray(13, 39)], [
    ...[1, 1, 2, 0, 0, 0, 0, 0, 1, 2, 1, 1, 5],
    ...[2, 5, 4, 0, 0, 0, 0, 2, 0, 0, 1, 5, 5],
  ]);
});

Deno.test("bad options, moves and answers are refused by name, and the forest goes on", async () => {
  const gpu = await testGpu();
  for (
    const [options, text] of [
      [{ roots: 65_537 }, "roots"],
      [{ simulations: 0 }, "simulations"],
      [{ leaves: 257 }, "leaves"],
      [{ considered: 33 }, "considered"],
      [{ policy: "uct" }, "policy"],
      [{ evaluator: "oracle" }, "evaluator"],
      [{ dirichletAlpha: 0 }, "dirichletAlpha"],
      [{ temperature: NaN }, "temperature"],
      [{ roots: 100, maxNodes: 1199 }, "from 1200"],
      [{ roots: 65_536, leaves: 64 }, "a buffer of this device"],
    ] as [ForestOptions, string][]
  ) await assertRejects(() => Forest.create(gpu, HASHED, options), InputError, text);
  using oracle = await Oracle.load(gpu, randomModel(SMALL_MODEL, 3));
  await assertRejects(
    () => Forest.create(gpu, CONNECT_FOUR, { evaluator: oracle }),
    InputError,
    "[3, 5] rows",
  );
  await assertRejects(
    () => Forest.create(gpu, WAGER, { evaluator: oracle }),
    GameError,
    '"observation"',
  );
  await assertRejects(
    () => Forest.create(gpu, { ...WAGER, observation: HASHED.observation }),
    GameError,
    "game_feature",
  );

  let spoil = (answers: { logits: number[]; values: number[] }): unknown => answers;
  using memory = watchAllocations(gpu);
  {
    const evaluator = (leaves: LeafBatch) => spoil(ownAnswers(leaves)) as never;
    using forest = await Forest.create(gpu, HASHED, {
      roots: 2,
      simulations: 2,
      maxNodes: 500,
      audit: true,
      evaluator,
    });
    await assertRejects(() => forest.search(), UsageError, "reset");
    await assertRejects(() => forest.reset([start, start, start]), InputError, "positions");
    for (
      const [fault, text] of [
        [({ logits }) => ({ logits }), "no values"],
        [({ logits, values }) => ({ logits: logits.slice(1), values }), "9 for each"],
        [({ logits, values }) => ({ logits, values: values.fill(-1) }), "value -1"],
        [({ logits, values }) => ({ logits: logits.fill(NaN), values }), "NaN"],
        [() => Promise.reject(new InputError("mine")), "mine"],
      ] as [typeof spoil, string][]
    ) {
      await forest.reset([start, start]);
      spoil = fault;
      await assertRejects(() => forest.search(), InputError, text);
    }
    spoil = (answers) => answers;
    await forest.reset([start, start]);
    await assertRejects(
      () => forest.advance([0, 9]),
      InputError,
      "action 9 is not legal at root 1",
    );
    await assertRejects(() => forest.advance([null, 0]), InputError, "root 0 needs an action");
    const searching = forest.search();
    await assertRejects(() => forest.advance([0, 0]), UsageError, "busy");
    assertEquals((await searching).map(({ state }) => [...new Uint32Array(state.buffer)]), [[
      ...FIRST,
    ], [...FIRST]]);
    await assertRejects(() => forest.search(), UsageError, "have been searched");
  }
  assertEquals(memory.liveBytes(), 0);
});

longTest("a game's mistakes are named", async () => {
  const broken = (from: string, to: string) => ({
    ...HASHED,
    shader: { name: "broken.wgsl", code: HASHED.shader.code.replace(from, to) },
  });
  for (
    const [game, text] of [
      [{ ...HASHED, actions: 4 }, '"actions" is 4'],
      [
        { ...HASHED, observation: { tokens: 5, vocabularies: [3, 2] } },
        "feature 1, whose vocabulary is 0 to 1",
      ],
      [broken("% 5u; }", "% 9u; }"), "the tokens are 0 to 4"],
      [broken("/ 16777216.0", "/ 10.0"), "game_evaluate returned"],
      [endless(2), "has not ended after 20 moves"],
    ] as [Game, string][]
  ) {
    await assertRejects(
      () => played(game, { roots: 4, simulations: 2 }, { games: 4, start, maxMoves: 20 }),
      GameError,
      text,
    );
  }
});
