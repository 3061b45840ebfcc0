import { assertEquals, assertRejects } from "@std/assert";
import {
  Arena,
  ArenaOverflowError,
  Graph,
  type Recorder,
  type Region,
  UsageError,
} from "../../mod.ts";
import { kernelTest, openTestGpu, testGpu, watchAllocations } from "../support/gpu.ts";

const gpu = await testGpu();
const scaledSum = await gpu.compile({
  name: "scaled_sum.wgsl",
  code: `var<uniform> scale: u32;
    var<storage, read> a: array<u32>;
    var<storage, read> b: array<u32>;
    var<storage, read_write> sum: array<u32>;
    @compute @workgroup_size(1) fn main(@builtin(workgroup_id) id: vec3u) {
      sum[id.x] = scale * a[id.x] + b[id.x];
    }`,
});
const words = async (region: Region) => [...new Uint32Array(await region.read())];

function twoSteps(recorder: Recorder) {
  const [input, middle, output] = [8, 8, 8].map((size) => recorder.allocate(size));
  const scale = recorder.uniform(4);
  recorder.dispatch(scaledSum, { scale, a: input, b: input, sum: middle }, 2);
  recorder.split();
  recorder.dispatch(scaledSum, { scale, a: middle, b: input, sum: output }, 2);
  return { input, scale, output };
}

kernelTest("replays take new inputs and uniforms, and create nothing", async () => {
  using graph = await Graph.capture(gpu, twoSteps);
  const { input, scale, output } = graph.ports;
  for (const k of [2, 5]) {
    {
      using watch = watchAllocations(gpu);
      await input.write(Uint32Array.of(1, k));
      await scale.write(Uint32Array.of(k));
      await graph.replay();
      assertEquals(watch.counts, { buffers: 0, bindGroups: 0 });
    }
    assertEquals(await words(output), [1, k].map((x) => k * (k * x + x) + x));
  }
});

kernelTest("a graph sizes its own arena, or keeps to the size it is given", async () => {
  using graph = await Graph.capture(gpu, twoSteps);
  // Three regions, and the copy of the input that is read twice.
  assertEquals(graph.ports.input.buffer.size, 4 * 256);
  await assertRejects(() => Graph.capture(gpu, twoSteps, { arenaBytes: 768 }), ArenaOverflowError);
});

kernelTest(
  "copies work within the arena, overlapping or not, and clears and indirect sizes too",
  async () => {
    const count = 3 << 19;
    const ramp = Uint32Array.from({ length: count }, (_, i) => i);
    using graph = await Graph.capture(gpu, (recorder) => {
      const big = recorder.allocate(ramp);
      recorder.copy(big.slice(0, big.size - 4), big.slice(4));
      const [a, b, sum] = [0, 1, 2].map(() => recorder.allocate(Uint32Array.of(7, 7, 7)));
      recorder.clear(b.slice(4));
      const indirect = recorder.allocate(Uint32Array.of(2, 1, 1));
      recorder.dispatch(scaledSum, { scale: recorder.uniform(Uint32Array.of(2)), a, b, sum }, {
        indirect,
      });
      return { big, sum };
    });
    await graph.replay();
    assertEquals(new Uint32Array(await graph.ports.big.read()), ramp.copyWithin(1, 0));
    assertEquals(await words(graph.ports.sum), [21, 14, 7]);
  },
);

kernelTest("a capture that throws leaves nothing behind, however late it throws", async () => {
  using stale = await Arena.create(gpu, 256);
  const gone = stale.allocate(4);
  stale.reset();
  using watch = watchAllocations(gpu);
  await assertRejects(() => Graph.capture(gpu, (r) => [twoSteps(r), JSON.parse("{")]), SyntaxError);
  await assertRejects(() => Graph.capture(gpu, (r) => [twoSteps(r), r.clear(gone)]), UsageError);
  assertEquals(watch.liveBytes(), 0);
});

kernelTest(
  "a graph refuses to run after its own disposal or a reset of what it borrows",
  async () => {
    using arena = await Arena.create(gpu, 256);
    using watch = watchAllocations(gpu);
    const graph = await Graph.capture(
      gpu,
      (recorder) => (recorder.clear(arena.allocate(4)), recorder),
    );
    arena.reset();
    await assertRejects(() => graph.replay(), UsageError, "reset");
    await assertRejects(async () => await graph.ports.split(), UsageError, "ended");
    graph[Symbol.dispose]();
    await assertRejects(() => graph.replay(), UsageError, "disposed");
    assertEquals(watch.liveBytes(), 0);
  },
);

kernelTest("a wrong binding is named when it is recorded", async () => {
  const refused = (change: (good: Record<string, Region>) => object, text: string, groups = 1) =>
    assertRejects(
      () =>
        Graph.capture(gpu, (recorder) => {
          const [a, b, sum] = [8, 8, 8].map((size) => recorder.allocate(size));
          const good = { scale: recorder.uniform(4), a, b, sum };
          recorder.dispatch(scaledSum, { ...good, ...change(good) }, groups);
        }),
      UsageError,
      text,
    );
  await refused(() => ({ b: undefined }), '"b" was given no region');
  await refused(({ a }) => ({ scale: a }), '"scale" needs a uniform');
  await refused(({ a }) => ({ a: a.slice(4) }), "multiple of 256");
  await refused(({ a }) => ({ sum: a }), '"a" and "sum" overlap');
  await refused(() => ({}), "found 65536", 65_536);
});

kernelTest(
  "no encoder gets more passes than Metal allows, and the steps keep their order",
  async () => {
    using gpu = await openTestGpu();
    const { device } = gpu;
    const passes: number[] = [];
    const { createCommandEncoder } = device;
    device.createCommandEncoder = () => {
      const encoder = createCommandEncoder.call(device);
      const [{ beginComputePass }, own] = [encoder, passes.push(0) - 1];
      encoder.beginComputePass = () => (passes[own]++, beginComputePass.call(encoder));
      return encoder;
    };
    const code = `var<uniform> before: u32; var<storage, read_write> after: u32;
    @compute @workgroup_size(1) fn main() { after = before + 1u; }`;
    const kernel = await gpu.compile({ name: "count", code });
    using graph = await Graph.capture(gpu, (recorder) => {
      const [before, after] = [recorder.uniform(4), recorder.allocate(4)];
      for (let step = 0; step < 1500; step++) {
        recorder.dispatch(kernel, { before, after }, 1);
        recorder.copy(after, before);
      }
      return after;
    });
    await graph.replay();
    assertEquals(passes, [1000, 500]);
    assertEquals(new Uint32Array(await graph.ports.read())[0], 1500);
  },
);
