import { assert, assertEquals, assertThrows } from "@std/assert";
import { readSearchRules } from "../../../src/search/single/kernels.ts";
import {
  AuditError,
  Search,
  type SearchEvent,
  type SearchOptions,
  START,
  Stream,
} from "../../../mod.ts";
import { checkKept, checkTree, SingleCopy } from "../../../src/search/single/audit.ts";
import { NO_ACTION } from "../../../src/search/game/layout.ts";
import { LINK_MASK, NODE_WORDS } from "../../../src/search/tree/layout.ts";
import { WORD } from "../../../src/search/single/layout.ts";
import { planSearch } from "../../../src/search/single/options.ts";
import { Readback } from "../../../src/search/single/readback.ts";
import { createTree } from "../../../src/search/single/tree.ts";
import { packPosition } from "../../../src/othello/board.ts";
import { OTHELLO } from "../../../src/othello/rules.ts";
import { kernelTest, testGpu } from "../../support/gpu.ts";

const gpu = await testGpu();
const state = packPosition(START);

/** A tree that is grown without any recycling, and whose graphs the test runs itself. */
async function grownTree(options: SearchOptions) {
  const rules = await readSearchRules(gpu, OTHELLO);
  const tree = await createTree(gpu, rules, planSearch(gpu, rules, options));
  const stream = new Stream(gpu);
  const readback = new Readback(tree);
  const run = async (graphs: typeof tree.recycle[]) => {
    const batch = { graphs: [...graphs, tree.summarize], outputs: readback.outputs };
    readback.update(await stream.submit(batch).wait());
    return new SingleCopy(await tree.pool.audit(), readback.control.root);
  };
  await tree.regions.states.write(state);
  await tree.regions.action.write(Uint32Array.of(NO_ACTION));
  await tree.regions.control.write(Uint32Array.of(1e9));
  const copy = await run([tree.reroot, ...Array(60).fill(tree.waves.get(128))]);
  return {
    tree,
    readback,
    run,
    copy,
    [Symbol.dispose]: () => [tree, stream].forEach((o) => o[Symbol.dispose]()),
  };
}

kernelTest(
  "recycling takes only cheap families of leaves, and their parents keep their statistics",
  async () => {
    const pressure = { lowWater: 0.5, protectVisits: 30, protectMargin: 0.05 };
    using grown = await grownTree({ maxNodes: 3000, expandAfter: 4, pressure });
    let before = grown.copy;
    const line = [before.root];
    for (const action of grown.readback.root.principalLine) {
      line.push(before.children(line.at(-1)!).find((child) => before.action(child) === action)!);
    }
    const mean = (node: number) =>
      before.word(node, WORD.SCORE) / before.word(node, WORD.VISITS) / 254;
    let families = 0;
    for (let round = 0; round < 14; round++) {
      const after = await grown.run([grown.tree.recycle]);
      checkTree(after);
      for (const node of after.subtree(after.root)) {
        for (const word of [WORD.VISITS, WORD.SCORE]) {
          assertEquals(after.word(node, word), before.word(node, word));
        }
        const lost = before.children(node);
        if (after.children(node).length === lost.length) continue;
        const parent = before.word(node, WORD.PARENT) & LINK_MASK;
        families++;
        assert(lost.every((leaf) => before.children(leaf).length === 0), "a subtree was pruned");
        assert(!line.includes(node) && parent !== before.root, "the root's lines were touched");
        assert(before.word(node, WORD.VISITS) < 30 && mean(node) - (1 - mean(parent)) < 0.0501);
      }
      before = after;
    }
    const { counters, recycledValues } = grown.readback.statistics;
    assert(families > 50);
    assertEquals([counters.recycledFamilies, recycledValues.reduce((a, b) => a + b)], [
      families,
      families,
    ]);
    assertEquals(grown.copy.pool.live - before.pool.live, counters.recycledLeaves);
    checkTree(await grown.run(Array(20).fill(grown.tree.waves.get(128))));
    assert(grown.readback.statistics.counters.expansions > counters.expansions);
  },
);

kernelTest(
  "the audit notices each kind of damage, and selection steps round a freed node",
  async () => {
    using grown = await grownTree({ maxNodes: 3000 });
    const { copy } = grown;
    const [child] = copy.children(copy.root);
    const damaged = (word: number, change: (old: number) => number) => {
      const nodes = copy.pool.nodes.slice();
      nodes[child * NODE_WORDS + word] = change(copy.word(child, word));
      return new SingleCopy({ ...copy.pool, nodes }, copy.root);
    };
    const found = (tree: SingleCopy, text: string) =>
      assertThrows(() => checkTree(tree), AuditError, text);
    found(damaged(WORD.FLAGS, (flags) => flags + 1), "virtual loss");
    found(damaged(WORD.FLAGS, (flags) => flags | 1 << 31), "reachable but free");
    found(damaged(WORD.VISITS, (visits) => visits + 1), "add up");
    found(new SingleCopy({ ...copy.pool, live: copy.pool.live + 1 }, copy.root), "unreachable");
    const changed = new SingleCopy(damaged(WORD.SCORE, (score) => score + 1).pool, child);
    assertThrows(() => checkKept(copy, copy.action(child), changed), AuditError, "changed");

    await grown.tree.pool.bindings.pool_nodes.slice(4 * NODE_WORDS * child).write(
      Uint32Array.of(2 ** 31),
    );
    await grown.run(Array(20).fill(grown.tree.waves.get(128)));
    assert(grown.readback.statistics.counters.endedInvalid > 0);
  },
);

kernelTest(
  "with nothing cheap left, playouts go on until the threshold and the move is early",
  async () => {
    for (const policy of [{ recycle: false }, { protectVisits: 20 }]) {
      const pressure = { ...policy, earlyMoveVisits: 30_000 };
      using search = await Search.create(gpu, OTHELLO, {
        state,
        maxNodes: 512,
        expandAfter: 2,
        audit: true,
        pressure,
      });
      const events: SearchEvent[] = [];
      using _listening = search.listen((event) => events.push(event));
      assertEquals((await search.run({ simulations: 20_000 })).reason, "simulations");
      const { reason, visits, moves } = await search.run({ simulations: 1e7 });
      assert(reason === "early" && visits >= 30_000 && visits < 60_000, `${reason} at ${visits}`);
      await search.advance(moves[0].action);
      const { counters, pressureEvents } = await search.statistics();
      assert(counters.allocationFailures > 0 && pressureEvents === 1);
      assertEquals(counters.recycledLeaves > 0, "protectVisits" in policy);
      const kinds = events.map((event) => event.type === "halt" ? event.reason : event.type);
      for (const kind of ["pressure", "exhausted", "early"] as const) {
        assert(kinds.includes(kind), kind);
      }
      assertEquals((await search.run({ simulations: 100 })).simulations, 100);
    }
  },
);
