// usage, in a folder where kiln is installed: node threads.mjs
// What a worker thread pays for keeping Dawn in a process. Prints medians in milliseconds.
import { once } from "node:events";
import { createRequire } from "node:module";
import process from "node:process";
import { isMainThread, parentPort, Worker } from "node:worker_threads";

async function median(runs, action) {
  await action();
  const times = [];
  while (times.length < runs) {
    const start = performance.now();
    await action();
    times.push(performance.now() - start);
  }
  return Number(times.sort((a, b) => a - b)[runs >> 1].toPrecision(3));
}

async function measure() {
  const { Gpu, OthelloEngine, START } = createRequire(`${process.cwd()}/`)("kiln");
  const gpu = await Gpu.open();
  const { device, device: { queue } } = gpu;
  const { COPY_DST, MAP_READ } = GPUBufferUsage;
  const staging = device.createBuffer({ size: 4, usage: MAP_READ | COPY_DST });
  const bytes = new Uint8Array(32 << 20).fill(1);
  const large = device.createBuffer({ size: bytes.length, usage: COPY_DST });
  const submit = () => queue.submit([device.createCommandEncoder().finish()]);
  const times = {
    open: await median(5, async () => await (await Gpu.open()).close()),
    readback: await median(501, () =>
      gpu.checked("reading back", async () => {
        submit();
        await staging.mapAsync(GPUMapMode.READ);
        staging.unmap();
      })),
    upload: await median(9, () => {
      queue.writeBuffer(large, 0, bytes);
      submit();
      return queue.onSubmittedWorkDone();
    }),
    search: await median(7, async () => {
      const engine = await OthelloEngine.create(gpu, { maxNodes: 100_000 });
      await engine.analyze(START, { simulations: 100_000 });
      engine[Symbol.dispose]();
    }),
  };
  await gpu.close();
  return times;
}

if (isMainThread) {
  const table = {};
  for (const [place, KILN_DEVICE_IN_THREAD] of [["thread", "1"], ["process", ""]]) {
    const env = { ...process.env, KILN_DEVICE_IN_THREAD };
    const worker = new Worker(new URL(import.meta.url), { env });
    [[table[place]]] = await Promise.all([once(worker, "message"), once(worker, "exit")]);
  }
  console.table(table);
} else parentPort.postMessage(await measure());
