import { assert, assertEquals } from "@std/assert";
import { Graph, Trace } from "../../mod.ts";
import { KERNEL_TRACK } from "../../src/gpu/kernel_clock.ts";
import { kernelTest, openTestGpu } from "../support/gpu.ts";

const code = `var<storage, read_write> count: u32;
  @compute @workgroup_size(1) fn add() { count += 1u; }
  @compute @workgroup_size(1) fn triple() { count *= 3u; }`;

/** Opens a device as if its adapter offered no optional feature. */
async function withoutFeatures(trace: Trace) {
  const { requestDevice } = GPUAdapter.prototype;
  GPUAdapter.prototype.requestDevice = function (descriptor) {
    return requestDevice.call(this, { ...descriptor, requiredFeatures: [] });
  };
  return await openTestGpu({ trace }).finally(() =>
    GPUAdapter.prototype.requestDevice = requestDevice
  );
}

/** Opens a device that offers timestamps and leaves them all at zero. */
async function withBlankQueries(trace: Trace) {
  const { resolveQuerySet } = GPUCommandEncoder.prototype;
  GPUCommandEncoder.prototype.resolveQuerySet = () => {};
  return await openTestGpu({ trace }).finally(() =>
    GPUCommandEncoder.prototype.resolveQuerySet = resolveQuerySet
  );
}

const WAYS = {
  "timestamp queries where they are offered": (trace: Trace) => openTestGpu({ trace }),
  "separate submissions": withoutFeatures,
  "separate submissions where timestamps stay zero": withBlankQueries,
};

for (const [way, open] of Object.entries(WAYS)) {
  kernelTest(`a trace has every dispatch in order, by ${way}`, async () => {
    const trace = new Trace();
    using gpu = await open(trace);
    const entries = ["add", "triple", "add"];
    using graph = await Graph.capture(gpu, async (recorder) => {
      const count = recorder.allocate(4);
      for (const entry of entries) {
        recorder.dispatch(await gpu.compile({ name: "count", code }, { entry, label: entry }), {
          count,
        }, 1);
      }
      return count;
    });
    for (const _ of [1, 2]) {
      await graph.replay();
      await gpu.flushTrace();
    }
    assertEquals(new Uint32Array(await graph.ports.read())[0], 16);
    const spans = trace.spans.filter(({ track }) => track === KERNEL_TRACK);
    assertEquals(spans.map(({ name }) => name), [...entries, ...entries]);
    assert(spans.every(({ start, end }) => start <= end && Number.isFinite(end)));
    assert(trace.spans.some(({ name }) => name === "compiling triple"));
  });
}
