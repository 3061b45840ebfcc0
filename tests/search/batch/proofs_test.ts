import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { CONNECT_FOUR, Forest, type ForestOptions } from "../../../mod.ts";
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

const CASES: [players: number | undefined, spread: number, ForestOptions][] = [
  [undefined, 1, {}],
  [3, 40, { policy: "puct", leaves: 4 }],
  [undefined, 1, { evaluator: "uniform" }],
  [1, 1, {}],
];

for (const [index, [players, spread, options]] of CASES.entries()) {
  const kind = `${players ?? "two alternating"} players, ${JSON.stringify(options)}`;
  (index < 2 ? kernelTest : longKernelTest)(
    `what is proven of random trees is what a solver finds: ${kind}`,
    async () => {
      // With so many grades, no player of several has two best moves to choose between.
      const states = Array.from({ length: 60 }, (_, key): TreeState => (
        {
          key,
          plies: 2 + key % 4,
          grades: players ? 100_003 : [1, 4, 625][key % 3],
          chance: key % 5 ? 0 : 3,
        }
      ));
      using forest = await Forest.create(await testGpu(), treeGame(players, spread), {
        roots: states.length,
        simulations: 150,
        maxNodes: 200_000,
        audit: true,
        ...options,
      });
      await forest.reset(states.map(pack));
      const searched = await forest.search();
      let [solved, open] = [0, 0];
      states.forEach((state, root) => {
        const { moves, proven, value, action } = searched[root];
        if (!moves) return;
        const worth = children(state).map((child) =>
          players
            ? maxN(child, players)[playerAt(state, players) as number] / state.grades
            : 1 - negamax(child)
        );
        for (const move of moves.filter(({ proven }) => proven)) {
          assertAlmostEquals(move.value, worth[move.action / spread], 1e-6);
        }
        if (!proven) return open++;
        solved++;
        for (const found of [value!, worth[action! / spread]]) {
          assertAlmostEquals(found, Math.max(...worth), 1e-6);
        }
      });
      assert(solved > 15 && open > 0, `${solved} solved, ${open} not`);
    },
  );
}

kernelTest("the defaults block a threat, and take a win for what it is worth", async () => {
  for (const evaluator of ["game", "uniform"] as const) {
    const options = { roots: 32, simulations: 400, evaluator, state: new Uint32Array(4) };
    using forest = await Forest.create(await testGpu(), CONNECT_FOUR, options);
    const play = (column: number) => forest.advance(Array(32).fill(column));
    for (const column of [6, 0, 6, 0, 6]) await play(column);
    assertEquals((await forest.search()).map(({ action }) => action), Array(32).fill(6));
    await play(1);
    const { reason, roots } = await forest.run({ timeMs: 1e6 });
    assertEquals([reason, ...roots.map(({ action, value }) => [action, value])], [
      "proven",
      ...Array(32).fill([6, 1]),
    ]);
  }
});
