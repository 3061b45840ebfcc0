import { assert, assertEquals, assertRejects } from "@std/assert";
import { Graph, InputError, NodePool, type NodePoolOptions } from "../../../mod.ts";
import { seededRandom } from "../../../src/runtime/random.ts";
import { kernelTest, testGpu } from "../../support/gpu.ts";

const gpu = await testGpu();
const LANES = 2048;
const [IDLE, ALLOCATE] = [0, 0xffff_ffff];

/** A pool and a kernel whose lanes each allocate, free a given node or do nothing. */
async function rig(options: Omit<NodePoolOptions, "nodeWords">) {
  const owned = new DisposableStack();
  const pool = owned.use(await NodePool.create(gpu, { nodeWords: 3, ...options }));
  const kernel = await gpu.compile({
    name: "orders.wgsl",
    includes: [pool.shader],
    code: `#include "pool.wgsl"
      var<storage, read_write> orders: array<u32>;
      @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
        let order = orders[id.x];
        orders[id.x] = NO_NODE;
        if order == ${ALLOCATE}u {
          let node = pool_allocate(id.x / 64u);
          let dirty = node != NO_NODE && atomicExchange(&pool_nodes[pool_word(node, 2u)], 1u) != 0u;
          orders[id.x] = select(node, order, dirty);
        } else if order != NO_NODE {
          pool_free(id.x / 64u, order);
        }
      }`,
  });
  const capture = async <T>(record: Parameters<typeof Graph.capture<T>>[1]) =>
    owned.use(await Graph.capture(gpu, record));
  const work = await capture((recorder) => {
    const orders = recorder.allocate(4 * LANES);
    recorder.dispatch(kernel, { orders, ...pool.bindings }, LANES / 64);
    return orders;
  });
  return {
    pool,
    settle: await capture((recorder) => pool.recordSettle(recorder)),
    rebalance: await capture((recorder) => pool.recordSettle(recorder, { rebalance: true })),
    status: async () => pool.status(await pool.counters.read()),
    async order(orders: number[]) {
      await work.ports.write(Uint32Array.from({ length: LANES }, (_, i) => orders[i] ?? IDLE));
      await work.replay();
      const nodes = [...new Uint32Array(await work.ports.read())].filter((node) => node !== 0);
      assert(!nodes.includes(ALLOCATE), "a node was not washed");
      return nodes;
    },
    [Symbol.dispose]: () => owned.dispose(),
  };
}

const allocations = (count: number) => Array(count).fill(ALLOCATE);

kernelTest(
  "pops and pushes in one dispatch lose nothing, and fail only on an empty pool",
  async () => {
    for (const [lists, listCapacity] of [[256, 8192], [5, 7], [1, 1]]) {
      using r = await rig({ capacity: 1500, lists, listCapacity });
      const random = seededRandom(lists);
      const held = new Set<number>();
      for (let round = 0; round < 12; round++) {
        const available = 1500 - held.size;
        const [greed, spare] = [random() % 100, [...held]];
        const orders = Array.from(
          { length: LANES },
          () => random() % 100 < greed ? ALLOCATE : random() % 2 ? spare.pop() ?? IDLE : IDLE,
        );
        const got = await r.order(orders);
        assertEquals(got.length, Math.min(available, orders.filter((o) => o === ALLOCATE).length));
        for (const node of got) {
          assert(
            !held.has(node) && held.add(node),
            `${node} was given twice`,
          );
        }
        for (const order of orders) held.delete(order);
        const { live, free, neverUsed, lost, doubled } = await r.pool.audit();
        assertEquals([live, live + free + neverUsed, lost, doubled], [held.size, 1500, 0, 0]);
        await (round % 3 ? r.settle : r.rebalance).replay();
      }
    }
  },
);

kernelTest("a list is last in, first out, and comes before the unused nodes", async () => {
  using r = await rig({ capacity: 100 });
  const [a, b] = await r.order(allocations(2));
  for (const node of [b, a]) await r.order([node]);
  await r.settle.replay();
  assertEquals([await r.order([ALLOCATE]), await r.order([ALLOCATE])], [[a], [b]]);
});

kernelTest("a workgroup steals, and rebalancing evens the lists out", async () => {
  using r = await rig({ capacity: 64, lists: 4, listCapacity: 40 });
  await r.order(await r.order(allocations(64)));
  assertEquals(await r.status(), {
    live: 0,
    neverUsed: 0,
    overflow: 24,
    lists: [40, 0, 0, 0],
    freedTwice: 0,
  });
  await r.settle.replay();
  const stolen = await r.order([...Array(64).fill(IDLE), ...allocations(64)]);
  assertEquals(new Set(stolen).size, 64);
  await r.order(stolen.slice(2));
  await r.rebalance.replay();
  const { lists, overflow } = await r.status();
  assertEquals([...lists, overflow], [15, 15, 15, 15, 2]);
});

kernelTest("requests to a full pool move no counter", async () => {
  using r = await rig({ capacity: 10 });
  assertEquals((await r.order(allocations(LANES))).length, 10);
  const before = await r.pool.counters.read();
  assertEquals(await r.order(allocations(LANES)), []);
  assertEquals(new Uint32Array(await r.pool.counters.read()), new Uint32Array(before));
});

kernelTest(
  "a node is freed once however many lanes try, and one never handed out not at all",
  async () => {
    using r = await rig({ capacity: 10 });
    const [node] = await r.order([ALLOCATE]);
    await r.order([...Array(500).fill(node), 9, 11]);
    assertEquals((await r.status()).freedTwice, 501);
    await r.settle.replay();
    assertEquals(new Set(await r.order(allocations(64))).size, 10);
  },
);

kernelTest("the audit notices a lost node and a doubled one", async () => {
  using r = await rig({ capacity: 10 });
  const [first, second] = await r.order(allocations(2));
  await r.order([second]);
  await r.pool.bindings.pool_nodes.slice(12 * first).write(Uint32Array.of(0x8000_0000));
  await r.pool.bindings.pool_nodes.slice(12 * second).write(Uint32Array.of(0x4000_0000));
  const { lost, doubled } = await r.pool.audit();
  assertEquals({ lost, doubled }, { lost: 1, doubled: 1 });
});

kernelTest("a pool larger than a binding is refused with the limit", async () => {
  const create = () => NodePool.create(gpu, { nodeWords: 8, capacity: 2 ** 22 });
  await assertRejects(create, InputError, "to 4194303");
});
