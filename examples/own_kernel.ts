// A kernel of your own on Kiln's runtime: Collatz path lengths, with an event for each long path.
import { Arena, EventRing, Gpu, Graph, Stream } from "../mod.ts";

const code = `#include "events.wgsl"
  var<uniform> first: u32;
  var<storage, read_write> steps: array<u32>;

  @compute @workgroup_size(64)
  fn main(@builtin(global_invocation_id) id: vec3u) {
    var count = 0u;
    for (var n = first + id.x; n != 1u; count++) { n = select(n / 2u, 3u * n + 1u, n % 2u == 1u); }
    steps[id.x] = count;
    if count > 235u { event_emit(1u, vec4u(first + id.x, count, 0u, 0u)); }
  }`;
const BATCH = 1024;

using gpu = await Gpu.open();
const kernel = await gpu.compile({ name: "collatz.wgsl", code, includes: [EventRing.shader] });
using ring = await EventRing.create(gpu);
using _listening = ring.listen(({ payload: [n, count] }) =>
  console.log(`${n} takes ${count} steps`)
);

using arena = await Arena.create(gpu, 4 * BATCH);
const steps = arena.allocate(4 * BATCH);
using graph = await Graph.capture(gpu, (recorder) => {
  const first = recorder.uniform(4);
  recorder.dispatch(kernel, { first, steps, event_ring: ring.region }, BATCH / 64);
  return { first };
});

using stream = new Stream(gpu, { events: ring });
const handles = [];
for (let first = 1; first < 4 * BATCH; first += BATCH) {
  await stream.ready();
  const inputs = [[graph.ports.first, Uint32Array.of(first)] as const];
  handles.push(stream.submit({ inputs, graphs: [graph], outputs: [steps] }));
}
const results = await Promise.all(handles.map((handle) => handle.wait()));
const counts = results.flatMap(([bytes]) => [...new Uint32Array(bytes)]);
console.log(`${counts.reduce((a, b) => a + b)} steps from 1 to ${counts.length}`);
