import { assert, assertEquals, assertRejects } from "@std/assert";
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
  UsageError,
} from "../../../mod.ts";
import { randomModel, SMALL_MODEL } from "../../../src/oracle/random_inputs.ts";
import { isOver, packPosition, play, START } from "../../../src/othello/board.ts";
import { OTHELLO } from "../../../src/othello/rules.ts";
import { pack, treeGame } from "../random_trees.ts";
import { testGpu, watchAllocations } from "../../support/gpu.ts";
import { longTest } from "../../support/long.ts";
import { FIRST, played, start, WAGER } from "./self_play.ts";
import { HASHED, ownAnswers } from "./twin.ts";

longTest("it plays the games that ship, and trees of any players and width", async () => {
  const othello = await played(OTHELLO, { roots: 4, simulations: 4, audit: false }, {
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
      [{ evaluator: "unifrom" }, 'did you mean "uniform"'],
      [{ simulatons: 8 }, 'did you mean "simulations"'],
      [{ expandAfter: 8 }, "is for a Search"],
      [{ virtualLoss: 2 }, "virtualLoss"],
      [{ dirichletAlpha: 0 }, "dirichletAlpha"],
      [{ temperature: NaN }, "temperature"],
      [{ roots: 100, maxNodes: 1199 }, "from 1200"],
      [{ roots: 65_536, leaves: 64 }, "a binding of 128 MiB"],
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
  }
  assertEquals(memory.liveBytes(), 0);
});

Deno.test("two legal actions with one token are refused where the oracle would confuse them", async () => {
  const gpu = await testGpu();
  using oracle = await Oracle.load(gpu, randomModel(SMALL_MODEL, 3));
  const shader = { name: "shared.wgsl", code: HASHED.shader.code.replace("% 9u; }", "% 2u; }") };
  const search = async (evaluator: ForestOptions["evaluator"]) => {
    using forest = await Forest.create(gpu, { ...HASHED, shader }, {
      roots: 1,
      maxNodes: 999,
      evaluator,
      state: start,
    });
    return await forest.search({ simulations: 2 });
  };
  await assertRejects(() => search(oracle), GameError, "and for another legal one");
  assertEquals((await search(ownAnswers)).length, 1);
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
        { ...HASHED, observation: { tokens: 9, vocabularies: [3, 2] } },
        "feature 1, whose vocabulary is 0 to 1",
      ],
      [broken("% 9u; }", "+ 5u; }"), "the tokens are 0 to 8"],
      [broken("/ 16777216.0", "/ 10.0"), "game_evaluate returned"],
    ] as [Game, string][]
  ) {
    await assertRejects(
      () => played(game, { roots: 4, simulations: 2 }, { games: 4, start, maxMoves: 20 }),
      GameError,
      text,
    );
  }
});
