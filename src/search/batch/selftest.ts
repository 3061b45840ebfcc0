/**
 * A forest's self-test. It searches positions with known answers, using the same policy and kind of
 * evaluator as the real forest.
 */
import type { Gpu } from "../../gpu/gpu.ts";
import { expectAnswer, expectClose, selfTest } from "../../gpu/selftest.ts";
import type { KnownAnswers } from "../game/game.ts";
import type { Rules } from "../game/rules.ts";
import { testedGame } from "../game/stand_ins.ts";
import { Arena } from "../../runtime/arena.ts";
import { footprint } from "../../runtime/bump.ts";
import { readForestRules } from "./kernels.ts";
import { MAX_CONSIDERED } from "./layout.ts";
import { type LeafNetwork, type ResidentLeaves, scoreWords } from "./leaf_network.ts";
import type { ForestOptions, LeafFunction } from "./options.ts";
import { type ForestPlan, planForest } from "./plan.ts";
import type { RootChoice } from "./choices.ts";
import type { TrainingGame } from "./games.ts";
import { tokenWords } from "./trees.ts";

interface TestedForest extends Disposable {
  readonly statistics: { readonly simulations: number };
  reset(states: readonly ArrayBufferView[]): Promise<void>;
  search(): Promise<RootChoice[]>;
  advance(actions: readonly number[]): Promise<void>;
  play(
    options: { games: number; start: ArrayBufferView; maxMoves: number },
  ): AsyncIterable<TrainingGame>;
}

type Allocate = (plan: ForestPlan) => Promise<TestedForest>;

/** What the made-up networks say of every position: each player's value, and one move's logit. */
const VALUES = [0.875, 0.375, 0.25, 0.125];
const FAVOURED = 8;

function madeUpFunction({ actions, results }: ForestPlan, favourite: number): LeafFunction {
  return ({ count }) => ({
    logits: new Float32Array(count * actions).map((_, i) =>
      i % actions === favourite ? FAVOURED : 0
    ),
    values: new Float32Array(count * results).map((_, i) => VALUES[i % results]),
  });
}

/**
 * Fixed scores, laid out as a network's would be. Each kind of network has a self-test for its own
 * kernels.
 */
async function madeUpLeaves(
  gpu: Gpu,
  row: readonly number[],
  { most, featureWords }: { most: number; featureWords: number },
): Promise<ResidentLeaves> {
  const answers = Float32Array.from(Array(most).fill(row).flat());
  const featureBytes = 4 * most * featureWords;
  using owned = new DisposableStack();
  const arena = owned.use(
    await Arena.create(gpu, footprint(answers.byteLength) + footprint(featureBytes)),
  );
  const [scores, features] = [arena.allocate(answers.byteLength), arena.allocate(featureBytes)];
  await scores.write(answers);
  owned.move();
  return {
    features,
    scores,
    graphs: [],
    products: 0,
    requireOpen(): void {},
    [Symbol.dispose]: () => arena[Symbol.dispose](),
  };
}

function logitOf(value = 0.5): number {
  return Math.log(value / (1 - value));
}

function madeUpOracle(gpu: Gpu, favourite: number): LeafNetwork {
  return {
    async atLeaves({ game, most }): Promise<ResidentLeaves> {
      const { tokens: length, vocabularies } = game.observation!;
      const row = Array.from(
        { length },
        (_, token) => [token === favourite % length ? FAVOURED : 0, logitOf(VALUES[token])],
      );
      const featureWords = length * vocabularies.length;
      const leaves = await madeUpLeaves(gpu, row.flat(), { most, featureWords });
      return { ...leaves, tableStarts: vocabularies.map(() => 0) };
    },
  };
}

function madeUpNetwork(gpu: Gpu, plan: ForestPlan, favourite: number): LeafNetwork {
  const row = Array<number>(scoreWords(plan.actions)).fill(0).with(4 + favourite, FAVOURED);
  VALUES.forEach((value, player) => row[player] = logitOf(value));
  const featureWords = tokenWords(plan) + 1;
  return { atLeaves: ({ most }) => madeUpLeaves(gpu, row, { most, featureWords }) };
}

function testPlan(gpu: Gpu, rules: Rules, real: ForestPlan, options: ForestOptions): ForestPlan {
  const { action } = rules.game.knownAnswers!().won;
  const plan = planForest(gpu, rules, {
    roots: 2,
    maxNodes: 1000,
    gumbelScale: 0,
    temperature: 0,
    dirichletShare: 0,
    ...options,
    policy: real.gumbel ? "gumbel" : "puct",
    evaluator: real.immediate ? "uniform" : "game",
    leaves: Math.min(real.leaves, 2),
    proofs: real.proofs,
  });
  const { kind, playouts } = real;
  const waits = real.waits === undefined ? undefined : MAX_CONSIDERED + 2;
  if (kind === "host") return { ...plan, kind, playouts, evaluator: madeUpFunction(plan, action) };
  if (kind === "network") {
    return { ...plan, kind, playouts, evaluator: madeUpNetwork(gpu, plan, action) };
  }
  return kind === "oracle"
    ? { ...plan, kind, playouts, waits, evaluator: madeUpOracle(gpu, action) }
    : plan;
}

/**
 * The forest must find a win and pass its audits, both when the host plays the moves and in
 * self-play.
 */
async function testSearches(
  forest: TestedForest,
  { simulations, observation, proofs }: ForestPlan,
  { open, won }: KnownAnswers,
): Promise<void> {
  await forest.reset([open.state, won.state]);
  const [{ policy: shares }, { action, proven }] = await forest.search();
  expectAnswer("a policy's sum", shares?.reduce((sum, share) => sum + share).toFixed(2), "1.00");
  expectAnswer("the winning move", action, won.action);
  expectAnswer("whether it is proven", proven, proofs);
  expectAnswer("the simulations", forest.statistics.simulations, 2 * simulations);
  await forest.advance([open.action, won.action]);

  const games: TrainingGame[] = [];
  for await (const game of forest.play({ games: 1, start: won.state, maxMoves: 1 })) {
    games.push(game);
  }
  expectAnswer("the moves of a game", games.map(({ action }) => action), won.action);
  expectAnswer("whether it was cut off", games[0].cutOff, false);
  if (observation) expectAnswer("its observation", games[0].tokens, won.features);
}

/** After one step, a root's estimate and move must be those that the evaluator gave. */
async function testEvaluator(
  forest: TestedForest,
  { kind, results }: ForestPlan,
  { won, sure }: KnownAnswers,
): Promise<void> {
  await forest.reset([kind === "game" ? sure : won.state]);
  const [{ action, estimate = NaN, player }] = await forest.search();
  if (kind === "game") return expectAnswer("whether a sure win counts", estimate > 0.99, true);
  const expected = VALUES[results > 1 && kind !== "network" ? Number(player) : 0];
  expectAnswer("the network's favourite", action, won.action);
  expectClose("the value of root", [estimate], { expected: [expected], tolerance: 1e-3 });
}

export function selfTestForest(gpu: Gpu, real: ForestPlan, allocate: Allocate): Promise<void> {
  const { kind, gumbel, leaves, observation } = real;
  const game = testedGame(real.rules, { observed: observation !== undefined });
  const variant = [game.shader.name, kind, gumbel, real.proofs, leaves > 1, !real.waits].join();
  return selfTest(gpu, { name: "forest", variant }, async () => {
    const rules = await readForestRules(gpu, game);
    const run = async (test: typeof testSearches, options: ForestOptions): Promise<void> => {
      const plan = testPlan(gpu, rules, real, options);
      using forest = await allocate(plan);
      await test(forest, plan, game.knownAnswers!());
    };
    // With a function, each simulation costs a readback. Four are enough, since its priors favour
    // the winning move.
    await run(testSearches, { simulations: kind === "host" ? 4 : 48, considered: MAX_CONSIDERED });
    if (kind === "uniform") return;
    // Whatever the policy, only the move with the highest prior is tried.
    await run(testEvaluator, { simulations: Math.min(leaves, 2), considered: 1, exploration: 100 });
  });
}
