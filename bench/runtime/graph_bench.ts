/** Host time only: the clock stops at the submission, and the device is drained outside it. */
import { Gpu } from "../../src/gpu/mod.ts";
import { readModel } from "../../src/oracle/formats/model.ts";
import { recordPass } from "../../src/oracle/network/forward.ts";
import { loadNetwork } from "../../src/oracle/network/network.ts";
import { randomModel, SAMPLE_VOCABULARIES } from "../../src/oracle/random_inputs.ts";
import { Graph } from "../../src/runtime/mod.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";

quietenMesa();
const gpu = await Gpu.open();
const shape = {
  vocabularies: SAMPLE_VOCABULARIES,
  width: 64,
  heads: 4,
  layers: 6,
  feedForward: 128,
};
const capacity = 64;
const network = await loadNetwork(gpu, readModel(randomModel(shape, 1)), { passTokens: capacity });

function capture(): Promise<Graph> {
  return Graph.capture(gpu, (recorder) => {
    const [passes, features, tiles, reads, scores] = Array.from(
      { length: 5 },
      () => recorder.allocate(4096),
    );
    recordPass(recorder, network, {
      regions: { passes, features, tiles, reads, scores },
      capacity,
    });
  });
}

const captured = await capture();
await captured.replay();
await gpu.device.queue.onSubmittedWorkDone();

const runs = {
  group: "Graph: host time to submit a six-layer pass of the oracle",
  n: 50,
  warmup: 5,
};

Deno.bench("recorded afresh", { ...runs, baseline: true }, async (timer) => {
  timer.start();
  using graph = await capture();
  await graph.replay();
  timer.end();
  await gpu.device.queue.onSubmittedWorkDone();
});

Deno.bench("replayed", runs, async (timer) => {
  timer.start();
  await captured.replay();
  timer.end();
  await gpu.device.queue.onSubmittedWorkDone();
});
