import { assert, assertEquals } from "@std/assert";
import { Forest, type ForestOptions, type LeafFunction, Oracle } from "../../../mod.ts";
import { randomModel, SMALL_MODEL } from "../../../src/oracle/random_inputs.ts";
import { readForestRules } from "../../../src/search/batch/kernels.ts";
import { planForest } from "../../../src/search/batch/plan.ts";
import { kernelTest, longKernelTest, openTestGpu, testGpu } from "../../support/gpu.ts";
import cases from "./mctx_cases.json" with { type: "json" };
import {
  ACTIONS,
  gumbelNoise,
  gumbelSearch,
  HASHED,
  legalIn,
  openStates,
  outcomeOf,
  ownAnswers,
  puctSearch,
  type State,
  tokenFor,
  tokensOf,
  TwinNode,
} from "./twin.ts";

function assertNear(found: ArrayLike<number>, expected: ArrayLike<number>, tolerance = 1e-3) {
  assertEquals(found.length, expected.length);
  const near = Array.from(found).every((value, i) => Math.abs(value - expected[i]) <= tolerance);
  assert(near, `${Array.from(found)} is not ${Array.from(expected)}`);
}

const bytesOf = (states: State[]) => states.map((state) => Uint32Array.from(state));

kernelTest("the twin makes mctx's visits, choice and policy target from mctx's noise", () => {
  assert(cases.length >= 25);
  for (const each of cases) {
    const root = new TwinNode(each.state as never);
    const { action, policy } = gumbelSearch(root, each.noise, each);
    assertEquals([root.counts, action], [each.visits, each.action]);
    assertNear(policy, each.policy, 1e-4);
  }
});

/** Follows some games to their ends beside the twin, which keeps its subtrees too. */
async function playBesideTheTwin(options: ForestOptions, count = 20) {
  const states = openStates(count, 5);
  using forest = await Forest.create(await testGpu(), HASHED, {
    roots: count + 3,
    maxNodes: 50_000,
    seed: 7,
    audit: true,
    proofs: false,
    ...options,
  });
  await forest.reset(bytesOf(states));
  let [roots, kept] = [states.map((state) => new TwinNode(state, !options.evaluator)), 0];
  for (let ply = 0; ply <= 5; ply++) {
    const choices = await forest.search();
    roots = roots.map((root, game) => {
      const choice = choices[game];
      assertEquals([...new Uint32Array(choice.state.buffer)], [...root.state]);
      if (root.legal.length === 0) {
        assertEquals([choice.player, choice.results![(5 - root.state[1]) % 2]], [
          null,
          outcomeOf(root.state),
        ]);
        return root;
      }
      assertEquals([choice.player, choice.actions, choice.kept], [
        ply % 2,
        root.legal,
        Math.max(root.visits - 1, 0),
      ]);
      kept += choice.kept!;
      const expected = options.policy === "puct"
        ? puctSearch(root, options)
        : gumbelSearch(root, gumbelNoise(7, game, ply), options);
      assertEquals(choice.action, expected.action);
      assertNear([...choice.policy!, choice.value!], [
        ...expected.policy,
        expected.value,
      ]);
      const moves = choice.moves!.toSorted((a, b) => a.action - b.action);
      assertEquals([choice.moves![0].action, choice.visits], [choice.action, root.visits]);
      assertNear(
        moves.flatMap(({ action, visits, value, prior }) => [action, visits, value, prior]),
        root.legal.flatMap((a) => [a, root.counts[a], root.completed[a], root.priors[a]]),
      );
      return root.child(expected.action);
    });
    await forest.advance(choices.map(({ action }) => action));
  }
  return kept;
}

kernelTest(
  "with playouts, Gumbel's choices and targets are the twin's, move after move",
  async () => {
    assert(await playBesideTheTwin({ simulations: 40 }) > 100);
    await playBesideTheTwin({ simulations: 9, considered: 3 });
    await playBesideTheTwin({ simulations: 2 });
  },
);

kernelTest("so are PUCT's", async () => {
  await playBesideTheTwin({ policy: "puct", simulations: 40, dirichletShare: 0, temperature: 0 });
});

kernelTest("with a function they are the twin's as mctx, with two batches in flight", async () => {
  let [calls, most] = [0, 0];
  const evaluator: LeafFunction = async (leaves) => {
    most = Math.max(most, ++calls);
    const [key, plies] = new Uint32Array(leaves.states.buffer, 8 * (leaves.count - 1));
    assertEquals([...leaves.tokens!.subarray(-2 * ACTIONS)], tokensOf([key, plies]));
    // The first call is answered only once the second has been made.
    while (most < 2) await new Promise((resolve) => setTimeout(resolve));
    calls--;
    return ownAnswers(leaves);
  };
  await playBesideTheTwin({ simulations: 40, evaluator, proofs: undefined }, 7);
  assertEquals(most, 2);
});

kernelTest(
  "the oracle on the device gives what it gives through the host, in full, partial and empty passes",
  async () => {
    const gpu = await testGpu();
    using oracle = await Oracle.load(gpu, randomModel(SMALL_MODEL, 3), { passTokens: 512 });
    const throughTheHost: LeafFunction = async ({ count, states, tokens }) => {
      const words = new Uint32Array(states.buffer);
      const actions = Array.from(
        { length: count * ACTIONS },
        (_, i) => tokenFor([0, words[2 * Math.floor(i / ACTIONS) + 1]], i % ACTIONS),
      );
      const { q, value } = await oracle.query({
        length: ACTIONS,
        tokens: tokens!,
        actions,
        perWorld: true,
      });
      return {
        logits: q!,
        values: value!.map((logit) => 1 / (1 + Math.exp(-logit))),
      };
    };
    const found = [];
    for (const evaluator of [oracle, throughTheHost]) {
      using forest = await Forest.create(gpu, HASHED, {
        roots: 140,
        simulations: 3,
        maxNodes: 10_000,
        evaluator,
      });
      await forest.reset(bytesOf(openStates(71, 2)));
      const before = forest.statistics.readbacks;
      found.push(
        (await forest.search()).flatMap((
          { action, value, policy },
        ) => [action!, value!, ...policy!]),
      );
      assertEquals(forest.statistics.readbacks - before === 1, evaluator === oracle);
    }
    assertNear(found[0], found[1]);
  },
);

kernelTest(
  "one root fills its batches with several leaves, and still spends each simulation",
  async () => {
    const sizes: number[] = [];
    const counting: LeafFunction = (leaves) => (sizes.push(leaves.count), ownAnswers(leaves));
    const [state] = openStates(1, 2);
    const root = new TwinNode(state);
    const worth = (node: TwinNode): number =>
      node.legal.length === 0
        ? node.estimate
        : Math.max(...node.legal.map((action) => 1 - worth(node.child(action))));
    for (const evaluator of ["game", counting] as const) {
      const options = {
        roots: 1,
        leaves: 16,
        simulations: 150,
        gumbelScale: 0,
        maxNodes: 1000,
        audit: true,
      };
      using forest = await Forest.create(await testGpu(), HASHED, { ...options, evaluator });
      await forest.reset(bytesOf([state]));
      const [{ action }] = await forest.search();
      assertEquals(1 - worth(root.child(action!)), worth(root));
      await forest.advance([action]);
    }
    assert(Math.max(...sizes) > 4 && Math.max(...sizes) <= 8);
  },
);

longKernelTest(
  "Dirichlet noise has its distribution's spread, and the temperature its effect",
  async () => {
    const [roots, alpha] = [1000, 0.5];
    const state = openStates(50, 40).find((each) => new TwinNode(each).legal.length === ACTIONS)!;
    // With so large a constant, the visits are the noisy priors.
    const options = {
      roots,
      policy: "puct",
      evaluator: "uniform",
      simulations: 100,
      exploration: 100,
      proofs: false,
    } as const;
    using forest = await Forest.create(await testGpu(), HASHED, {
      ...options,
      dirichletAlpha: alpha,
      dirichletShare: 1,
    });
    await forest.reset(bytesOf(Array(roots).fill(state)));
    const choices = await forest.search();
    const mean = (value: (choice: typeof choices[0]) => number) =>
      choices.reduce((sum, each) => sum + value(each), 0) / roots;
    const squares = (alpha + 1) / (ACTIONS * alpha + 1);
    assertNear([mean(({ policy }) => policy!.reduce((sum, share) => sum + share ** 2, 0))], [
      squares,
    ], 0.02);
    assertNear(
      [0, 4, 8].map((action) => mean(({ policy }) => policy![action])),
      Array(3).fill(1 / ACTIONS),
      0.02,
    );
    // A move that is drawn by its share has, on average, the sum of the squares as its share.
    assertNear([mean(({ policy, action }) => policy![action!])], [squares], 0.03);
  },
);

longKernelTest(
  "on a GPU the oracle takes Gumbel's simulations in pairs, which changes no result",
  async () => {
    using gpu = await openTestGpu({ profile: { base: "hardware" } });
    using oracle = await Oracle.load(gpu, randomModel(SMALL_MODEL, 3));
    const states = openStates(12, 4).filter((state) => legalIn(state).length > 1);
    const found = [];
    // Pairs do not pay for the first forest's usual search, so it has none.
    for (const simulations of [1, 64]) {
      const options = {
        roots: states.length,
        simulations,
        maxNodes: 20_000,
        evaluator: oracle,
        audit: true,
      };
      assertEquals(
        planForest(gpu, await readForestRules(gpu, HASHED), options).leaves,
        simulations > 1 ? 2 : 1,
      );
      using forest = await Forest.create(gpu, HASHED, options);
      await forest.reset(bytesOf(states));
      const roots = [
        ...await forest.search({ simulations: 3 }),
        ...await forest.search({ simulations: 23 }),
      ];
      found.push(
        roots.flatMap(({ moves }) =>
          moves!.flatMap(({ action, visits, value }) => [action, visits, value])
        ),
      );
    }
    assertNear(found[1], found[0], 1e-4);
  },
);
