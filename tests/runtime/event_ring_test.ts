import { assert, assertEquals, assertRejects } from "@std/assert";
import { EventRing, Graph, InputError, type RingEvent, Stream } from "../../mod.ts";
import { kernelTest, testGpu } from "../support/gpu.ts";

const gpu = await testGpu();
const kernel = await gpu.compile({
  name: "emit.wgsl",
  includes: [EventRing.shader],
  code: `#include "events.wgsl"
    struct Burst { kind: u32, count: u32, tally: u32 }
    var<uniform> burst: Burst;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      if id.x < burst.count { event_emit(burst.kind, vec4u(id.x, ~id.x, 0u, 0u)); }
      event_tally(9u, burst.tally);
    }`,
});

async function rig() {
  const owned = new DisposableStack();
  const ring = owned.use(await EventRing.create(gpu));
  const graph = owned.use(
    await Graph.capture(gpu, (recorder) => {
      const burst = recorder.uniform(12);
      recorder.dispatch(kernel, { burst, event_ring: ring.region }, 16);
      return burst;
    }),
  );
  const seen: RingEvent[] = [];
  ring.listen((event) => seen.push(event));
  const newStream = () => owned.use(new Stream(gpu, { events: ring }));
  const stream = newStream();
  const burst = (values: number[], on = stream) =>
    on.submit({ inputs: [[graph.ports, Uint32Array.from(values)]], graphs: [graph] });
  return { ring, seen, burst, newStream, [Symbol.dispose]: () => owned.dispose() };
}

kernelTest(
  "each event arrives once and in order across wrap-around of the ring and the head",
  async () => {
    using r = await rig();
    await r.ring.region.write(Uint32Array.of(2 ** 32 - 250, 2 ** 32 - 250));
    const kinds = [1, 2, 3, 4, 5, 6];
    await Promise.all(kinds.map((kind) => r.burst([kind, 100, 0])).map((handle) => handle.wait()));
    assertEquals(r.seen.map(({ type }) => type), kinds.flatMap((kind) => Array(100).fill(kind)));
    assertEquals(new Set(r.seen.map(({ type, payload }) => `${type} ${payload[0]}`)).size, 600);
    assertEquals([r.ring.delivered, r.ring.dropped], [600, 0]);
  },
);

kernelTest("a full ring counts exactly what it drops, and tears no event", async () => {
  using r = await rig();
  await r.burst([1, 1000, 0]).wait();
  await r.burst([2, 256, 0]).wait();
  assertEquals([r.ring.delivered, r.ring.dropped], [512, 744]);
  assert(r.seen.every(({ payload }) => payload[1] === ~payload[0] >>> 0));
});

kernelTest(
  "host events share the kernels' order, and a short payload shows no older one",
  async () => {
    using r = await rig();
    const full = new Uint8Array(1016).fill(0xab);
    await r.ring.emit(7, full);
    await r.burst([1, 255, 0]).wait();
    await r.burst([2, 1, 0]).wait();
    await r.ring.emit(8, Uint8Array.of(1, 2, 3));
    await r.ring.drain();
    assertEquals([0, 1, 256, 257].map((i) => r.seen[i].type), [7, 1, 2, 8]);
    assertEquals(new Uint8Array(r.seen[0].payload.buffer), full);
    assert(r.seen[256].payload.subarray(4).every((word) => word === 0));
    assertEquals([...r.seen[257].payload.subarray(0, 2)], [0x030201, 0]);
    assert(r.seen[257].timestamp > r.seen[0].timestamp);
    await assertRejects(() => r.ring.emit(1, new Uint8Array(1017)), InputError, "1016");
  },
);

kernelTest("a tally arrives as one event with its sum", async () => {
  using r = await rig();
  await r.burst([0, 0, 3]).wait();
  await r.burst([0, 0, 0]).wait();
  assertEquals(r.seen.map(({ type, payload }) => [type, payload[0]]), [[9, 3 * 1024]]);
});

kernelTest("streams that are read in the opposite order still deliver in order", async () => {
  using r = await rig();
  const first = r.burst([1, 2, 0]);
  await r.burst([2, 2, 0], r.newStream()).wait();
  await first.wait();
  assertEquals(r.seen.map(({ type }) => type), [1, 1, 2, 2]);
});

kernelTest("a listener hears of events without any readback", async () => {
  using ring = await EventRing.create(gpu);
  const heard = Promise.withResolvers<RingEvent>();
  using _listening = ring.listen(heard.resolve);
  await ring.emit(5);
  assertEquals((await heard.promise).type, 5);
});
