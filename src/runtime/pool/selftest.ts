/** The node pool's known answer: counts that come out the same however the lanes race. */
import code from "../../../shaders/runtime/pool/pool_self_test.wgsl" with { type: "text" };
import type { Gpu } from "../../gpu/gpu.ts";
import { expectAnswer } from "../../gpu/selftest.ts";
import type { Shader } from "../../gpu/shader.ts";
import { Graph } from "../graph.ts";
import type { Recorder } from "../recorder.ts";
import type { Region } from "../region.ts";
import { Stream } from "../stream.ts";
import { auditPool } from "./audit.ts";
import { unpackSources } from "./layout.ts";

interface Pool {
  readonly shader: Shader;
  readonly bindings: Readonly<Record<"pool" | "pool_nodes", Region>>;
  recordSettle(recorder: Recorder, options?: { rebalance: boolean }): void;
}

/** Lists so short that they overflow. */
export const TEST_SHAPE = { capacity: 100, lists: 4, listCapacity: 40 };

export async function testPool(gpu: Gpu, pool: Pool, nodeWords: number): Promise<void> {
  const kernel = await gpu.compile({ name: "pool_self_test.wgsl", code, includes: [pool.shader] });
  using graph = await Graph.capture(gpu, (recorder) => {
    const held = recorder.allocate(4 * 128);
    // 100 nodes are taken and freed, and 64 taken again. Those are freed while the last 36 are taken.
    [2, 2, 1, 2].forEach((workgroups, round) => {
      recorder.dispatch(kernel, { ...pool.bindings, held }, workgroups);
      pool.recordSettle(recorder, { rebalance: round % 2 === 1 });
    });
    return [held, pool.bindings.pool, pool.bindings.pool_nodes];
  }, { label: "the node pool's self-test" });
  using stream = new Stream(gpu);
  const [held, lists, nodes] = await stream.submit({ graphs: [graph], outputs: graph.ports })
    .wait();
  const { live, free, lost, doubled } = auditPool(lists, new Uint32Array(nodes), nodeWords);
  expectAnswer("the live, free, lost and doubled nodes", [live, free, lost, doubled], [
    36,
    64,
    0,
    0,
  ]);
  expectAnswer("the nodes held", new Set(new Uint32Array(held).filter(Boolean)).size, 36);
  expectAnswer("the lists", unpackSources(lists).map(({ kept }) => kept), [0, 16, 16, 16, 16, 0]);
}
