import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  DeviceLostError,
  type Gpu,
  GpuError,
  InputError,
  OutOfMemoryError,
  UsageError,
} from "../../src/gpu/mod.ts";
import { Arena, Graph, Stream } from "../../src/runtime/mod.ts";
import { seededRandom } from "../../src/runtime/random.ts";
import { kernelTest, openTestGpu, testGpu, watchAllocations } from "../support/gpu.ts";
import { watchTraffic } from "../support/traffic.ts";

/** `total = 3 × total + term`, which tells the order in which batches ran. */
async function horner(gpu: Gpu) {
  const kernel = await gpu.compile({
    name: "horner.wgsl",
    code: `var<uniform> term: u32;
      var<storage, read_write> total: u32;
      @compute @workgroup_size(1) fn main() { total = 3u * total + term; }`,
  });
  const graph = await Graph.capture(gpu, (recorder) => {
    const ports = { term: recorder.uniform(4), total: recorder.allocate(4) };
    recorder.dispatch(kernel, ports, 1);
    return ports;
  });
  const { term, total } = graph.ports;
  return Object.assign(graph, {
    adding: (value: number | Uint32Array) => ({
      inputs: [[term, typeof value === "number" ? Uint32Array.of(value) : value] as const],
      graphs: [graph],
      outputs: [total],
    }),
  });
}

async function wordOf(handle: { wait(): Promise<ArrayBuffer[]> }) {
  return new Uint32Array((await handle.wait())[0])[0];
}

for (const options of [{ synchronous: true }, { depth: 2 }, {}, { depth: 8 }]) {
  kernelTest(
    `stream ${JSON.stringify(options)}: runs in order, however it is waited for`,
    async () => {
      const gpu = await testGpu();
      using graph = await horner(gpu);
      using stream = new Stream(gpu, options);
      const random = seededRandom(7);
      const reused = new Uint32Array(1);
      const handles = [];
      const expected = [0];
      for (let i = 0; i < 24; i++) {
        reused[0] = random();
        expected.push((3 * expected[i] + reused[0]) >>> 0);
        handles.push(stream.submit(graph.adding(reused)));
        if (random() % 5 === 0) await handles[random() % handles.length].wait();
        if (random() % 7 === 0) await stream.ready();
      }
      const found = [];
      for (const handle of handles.toReversed()) found.unshift(await wordOf(handle));
      assertEquals(found, expected.slice(1));
    },
  );
}

kernelTest("stream: batch N is mapped only just before N + 1 is submitted", async () => {
  const gpu = await testGpu();
  using graph = await horner(gpu);
  using stream = new Stream(gpu);
  using traffic = watchTraffic(gpu);
  const first = stream.submit(graph.adding(1));
  assertEquals(traffic.log, ["submit"]);
  const second = stream.submit(graph.adding(1));
  await first.wait();
  assertEquals(traffic.log, ["submit", "map", "submit"]);
  await second.wait();
  assertEquals(traffic.log, ["submit", "map", "submit", "map"]);
});

kernelTest("stream: holds batches back while every set is busy", async () => {
  const gpu = await testGpu();
  using graph = await horner(gpu);
  for (const [options, sets] of [[{ depth: 2 }, 2], [{ synchronous: true }, 1]] as const) {
    using stream = new Stream(gpu, options);
    using traffic = watchTraffic(gpu);
    const submitted = () => traffic.log.filter((entry) => entry === "submit").length;
    const handles = Array.from({ length: 5 }, () => stream.submit(graph.adding(1)));
    assertEquals(submitted(), sets);
    await stream.ready();
    assertEquals(submitted(), 5);
    handles.push(stream.submit(graph.adding(1)));
    assertEquals(submitted(), 6);
    await Promise.all(handles.map((handle) => handle.wait()));
  }
});

kernelTest("stream: buffers grow with twice the room, and are then reused", async () => {
  const gpu = await testGpu();
  using arena = await Arena.create(gpu, 8192);
  const region = arena.allocate(8192);
  using watch = watchAllocations(gpu);
  {
    using stream = new Stream(gpu, { depth: 2 });
    const echoOnBothSets = async (bytes: number) => {
      for (let set = 0; set < 2; set++) {
        const data = new Uint32Array(bytes / 4).map(seededRandom(bytes + set));
        const batch = { inputs: [[region, data] as const], outputs: [region.slice(0, bytes)] };
        assertEquals(new Uint32Array((await stream.submit(batch).wait())[0]), data);
      }
    };
    await echoOnBothSets(1000);
    assertEquals([watch.counts.buffers, stream.byteLength], [4, 4 * 2000]);
    for (const bytes of [2000, 4]) await echoOnBothSets(bytes);
    assertEquals(watch.counts.buffers, 4);
    await echoOnBothSets(2004);
    assertEquals([watch.counts.buffers, watch.liveBytes()], [8, 4 * 4008]);
  }
  assertEquals(watch.liveBytes(), 0);
});

kernelTest("stream: carries several, empty and unaligned inputs and outputs", async () => {
  const gpu = await testGpu();
  using arena = await Arena.create(gpu, [8, 4]);
  using stream = new Stream(gpu);
  const [a, b] = [arena.allocate(8), arena.allocate(4)];
  const bytes = Uint8Array.of(0, 1, 2, 3, 4, 5, 6, 7, 8);
  const outputs = await stream.submit({
    inputs: [[a, bytes.subarray(1)], [b, new Uint8Array()], [b, new DataView(bytes.buffer, 3, 4)]],
    outputs: [b, a.slice(8), a.slice(4), a],
  }).wait();
  assertEquals(
    outputs.map((output) => [...new Uint8Array(output)]),
    [[3, 4, 5, 6], [], [5, 6, 7, 8], [1, 2, 3, 4, 5, 6, 7, 8]],
  );
  assertEquals(await stream.submit({}).wait(), []);
});

kernelTest("stream: a failed batch changes nothing and does not spoil the next", async () => {
  const gpu = await testGpu();
  using graph = await horner(gpu);
  const disposed = await horner(gpu);
  disposed[Symbol.dispose]();
  using destroyed = await horner(gpu);
  destroyed.ports.total.buffer.destroy();
  using stream = new Stream(gpu, { depth: 2 });
  const before = stream.submit(graph.adding(1));
  const [thrown, invalid] = [disposed, destroyed, disposed].map((bad) =>
    stream.submit({ ...graph.adding(100), graphs: [graph, bad] })
  );
  assertEquals(await wordOf(stream.submit(graph.adding(2))), 5);
  assertEquals(await wordOf(before), 1);
  await assertRejects(() => thrown.wait(), UsageError, "disposed");
  await assertRejects(() => invalid.wait(), GpuError);
});

kernelTest("stream: a batch that is never submitted does not spoil the next", async () => {
  const gpu = await testGpu();
  using graph = await horner(gpu);
  const disposed = await horner(gpu);
  disposed[Symbol.dispose]();
  using stream = new Stream(gpu);
  const refused = stream.submit({ graphs: [disposed] });
  assertEquals(await wordOf(stream.submit(graph.adding(3))), 3);
  await assertRejects(() => refused.wait(), UsageError, "disposed");
});

kernelTest("stream: recovers from a failed allocation", async () => {
  const gpu = await testGpu();
  using graph = await horner(gpu);
  using arena = await Arena.create(gpu, 1 << 24);
  using stream = new Stream(gpu, { synchronous: true });
  const region = arena.allocate(1 << 24);
  const outputs = Array(Math.ceil(gpu.device.limits.maxBufferSize! / region.size) + 1).fill(region);
  await assertRejects(() => stream.submit({ outputs }).wait(), OutOfMemoryError, "staging");
  assertEquals(await wordOf(stream.submit(graph.adding(4))), 4);
});

kernelTest("stream: a side output's failure does not hold up the queue", async () => {
  const gpu = await testGpu();
  using graph = await horner(gpu);
  using afterwards = await Graph.capture(gpu, (recorder) => recorder.allocate(4));
  let arrivals = 0;
  const afterReadback = () => {
    if (arrivals++ === 0) throw new RangeError("the side output fell");
    return Promise.resolve();
  };
  const events = { region: afterwards.ports, afterwards, beforeSubmit() {}, afterReadback };
  using stream = new Stream(gpu, { synchronous: true, events });
  const [first, second] = [1, 2].map((term) => stream.submit(graph.adding(term)));
  assertEquals(await wordOf(second), 5);
  await assertRejects(() => first.wait(), RangeError, "fell");
});

kernelTest("stream: refuses misuse before anything runs", async () => {
  const gpu = await testGpu();
  using other = await openTestGpu();
  using graph = await horner(gpu);
  using foreign = await horner(other);
  using stream = new Stream(gpu);
  assertThrows(() => new Stream(gpu, { depth: 1 }), InputError, "depth");
  assertThrows(() => stream.submit(graph.adding(new Uint32Array(5))), UsageError, "found 20");
  assertThrows(() => stream.submit(foreign.adding(1)), UsageError, "another device");
  assertEquals(await wordOf(stream.submit(graph.adding(9))), 9);
});

kernelTest("stream: disposal rejects mapping, running and queued batches", async () => {
  const gpu = await testGpu();
  using graph = await horner(gpu);
  for (const count of [2, 4]) {
    using watch = watchAllocations(gpu);
    const stream = new Stream(gpu, { depth: 2 });
    const handles = Array.from({ length: count }, () => stream.submit(graph.adding(1)));
    stream[Symbol.dispose]();
    for (const handle of handles) await assertRejects(() => handle.wait(), UsageError, "disposed");
    assertThrows(() => stream.submit({}), UsageError, "disposed");
    await stream.ready();
    assert((await graph.ports.total.read()).byteLength === 4, "the device still works");
    assertEquals(watch.liveBytes(), 0);
  }
});

kernelTest("stream: losing the device rejects every unfinished batch", async () => {
  using gpu = await openTestGpu();
  using graph = await horner(gpu);
  using stream = new Stream(gpu, { depth: 2 });
  const handles = [stream.submit(graph.adding(1))];
  gpu.device.destroy();
  for (let i = 0; i < 3; i++) handles.push(stream.submit(graph.adding(1)));
  for (const handle of handles) await assertRejects(() => handle.wait(), DeviceLostError);
});
