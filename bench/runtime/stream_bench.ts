import { Gpu } from "../../src/gpu/mod.ts";
import { seededRandom } from "../../src/runtime/random.ts";
import { calibrate, prepareInput, runBatches } from "../../src/workloads/synthetic_load.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";

/** llvmpipe would otherwise take every core, and leave none for the host's work. */
async function openLeavingACore(): Promise<Gpu> {
  const variable = "LP_NUM_THREADS";
  if (Deno.env.has(variable)) return await Gpu.open();
  Deno.env.set(variable, String(Math.max(1, navigator.hardwareConcurrency - 1)));
  try {
    return await Gpu.open();
  } finally {
    Deno.env.delete(variable);
  }
}

quietenMesa();
// deno task bench bench/runtime/stream_bench.ts -- HOST_MS DEVICE_MS
const [hostMs = 10, deviceMs = 10] = Deno.args.map(Number);
const batches = 100;
const gpu = await openLeavingACore();
const { work } = await calibrate(gpu, deviceMs);

const group =
  `Stream: ${batches} batches, each ${hostMs} ms on the host and ${deviceMs} ms on the device`;
const runs = { group, n: 2, warmup: 0 };

Deno.bench("synchronous", { ...runs, baseline: true }, async () => {
  await runBatches(gpu, work, { batches, hostMs, depth: 1, seed: 1 });
});

Deno.bench("pipelined", runs, async () => {
  await runBatches(gpu, work, { batches, hostMs, depth: 4, seed: 1 });
});

Deno.bench("the host's work alone", runs, () => {
  const random = seededRandom(1);
  for (let i = 0; i < batches; i++) prepareInput(random, hostMs);
});

Deno.bench("the device's work alone", runs, async () => {
  const encoder = gpu.device.createCommandEncoder();
  for (let i = 0; i < batches; i++) work.encode(encoder);
  gpu.device.queue.submit([encoder.finish()]);
  await gpu.device.queue.onSubmittedWorkDone();
});
