/**
 * The search's self-test. It searches positions with known answers, in a pool so small that
 * recycling runs too.
 */
import { readSearchRules } from "./kernels.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { expectAnswer, selfTest } from "../../gpu/selftest.ts";
import type { Graph } from "../../runtime/graph.ts";
import { auditPool } from "../../runtime/pool/audit.ts";
import { Stream } from "../../runtime/stream.ts";
import { checkKept, checkTree, SingleCopy } from "./audit.ts";
import type { Game } from "../game/game.ts";
import { LANES, NO_ACTION } from "../game/layout.ts";
import { NODE_WORDS } from "../tree/layout.ts";
import { fewestNodes, planSearch } from "./options.ts";
import { PRUNE_LEVELS } from "../tree/pruning.ts";
import { Readback } from "./readback.ts";
import type { Rules } from "../game/rules.ts";
import { testedGame } from "../game/stand_ins.ts";
import type { RootSummary } from "./summary.ts";
import { createTree } from "./tree.ts";

const WAVES = 12;
const OPTIONS = {
  freeLists: 4,
  waveSize: LANES,
  expandAfter: 1,
  virtualLoss: 1,
  pressure: { protectMargin: 1, lowWater: 0.25 },
};

interface Outcome {
  readonly root: RootSummary;
  readonly legal: number[];
  readonly copy: SingleCopy;
}

async function testSearch(gpu: Gpu, game: Game): Promise<void> {
  const { open, won, sure } = game.knownAnswers!();
  const rules = await readSearchRules(gpu, game);
  const plan = planSearch(gpu, rules, { ...OPTIONS, maxNodes: fewestNodes(rules) });
  using tree = await createTree(gpu, rules, plan);
  using stream = new Stream(gpu, { depth: 4 });
  const { regions, pool: { bindings } } = tree;
  const readback = new Readback(tree);
  const repeated = (times: number, ...graphs: Graph[]): Graph[] => Array(times).fill(graphs).flat();
  const waves = (count: number): Graph[] => repeated(count, tree.waves.get(LANES)!, tree.recycle);
  // A wave deepens the tree by at most one level.
  const reroot = [tree.reroot, ...repeated(WAVES / PRUNE_LEVELS + 1, tree.prune), tree.rebalance];

  /** Goes to a new position or plays a move, runs `graphs`, and audits the tree. */
  async function after(next: ArrayBufferView | number, graphs: Graph[]): Promise<Outcome> {
    const isMove = typeof next === "number";
    const [lists, nodes, ...outputs] = await stream.submit({
      inputs: [
        [regions.action, Uint32Array.of(isMove ? next : NO_ACTION)],
        [regions.control, Uint32Array.of(WAVES * LANES)],
        ...isMove ? [] : [[regions.states, next] as const],
      ],
      graphs: [...reroot, ...graphs, tree.summarize],
      outputs: [bindings.pool, bindings.pool_nodes, ...readback.outputs],
    }).wait();
    readback.update(outputs);
    readback.requireSound();
    const pool = auditPool(lists, new Uint32Array(nodes), NODE_WORDS);
    const copy = new SingleCopy(pool, readback.control.root);
    checkTree(copy);
    return { root: readback.root, legal: [...readback.legal.keys()], copy };
  }

  const [searched, advanced, evaluated, proven] = await Promise.all([
    after(open.state, [...waves(WAVES), tree.rescale]),
    after(open.action, []),
    after(sure, waves(1)),
    after(won.state, waves(WAVES / 2)),
  ]);
  expectAnswer("the root's visits, halved,", searched.root.visits, WAVES * LANES / 2);
  const moves = searched.root.moves.map(({ action }) => action).sort((a, b) => a - b);
  expectAnswer("the root's moves", moves, searched.legal);
  checkKept(searched.copy, open.action, advanced.copy);
  expectAnswer("a sure win's value", evaluated.root.value.toFixed(1), "1.0");
  const { bounds: [least], moves: [best] } = proven.root;
  expectAnswer("the winning move", least > 0.5 && best.action, won.action);
}

export function selfTestSearch(gpu: Gpu, rules: Rules): Promise<void> {
  const tested = testedGame(rules);
  const family = { name: "tree search", variant: tested.shader.name };
  return selfTest(gpu, family, () => testSearch(gpu, tested));
}
