import { assert, assertEquals, assertRejects } from "@std/assert";
import { setImmediate } from "node:timers";
import { createStaging, readStaging } from "../../src/gpu/buffer.ts";
import { DeviceLostError, type Gpu, GpuError } from "../../src/gpu/mod.ts";
import { skipsDelay } from "../../src/gpu/wait.ts";
import { Arena, Stream } from "../../src/runtime/mod.ts";
import { roundTripMs } from "../../src/runtime/round_trip.ts";
import { openTestGpu, testGpu } from "../support/gpu.ts";

const promptTest = (name: string, fn: () => Promise<void>) =>
  Deno.test({ name, fn, ignore: !skipsDelay() });

function owned(buffer: GPUBuffer) {
  return Object.assign(buffer, { [Symbol.dispose]: () => buffer.destroy() });
}

function firstWord(gpu: Gpu, buffer: GPUBuffer) {
  return readStaging(gpu, { buffer, size: 4 }, (mapped) => new Uint32Array(mapped)[0]);
}

function echo(gpu: Gpu, buffer: GPUBuffer, word: number) {
  gpu.device.queue.writeBuffer(buffer, 0, Uint32Array.of(word));
  gpu.device.queue.submit([]);
  return firstWord(gpu, buffer);
}

/** Whether `action` waits for a promise of the device's, which is held back until it has ended or stalled. */
async function waitsForPromise(action: () => Promise<unknown>) {
  const [{ mapAsync }, { onSubmittedWorkDone }] = [GPUBuffer.prototype, GPUQueue.prototype];
  const [gate, stalled] = [Promise.withResolvers<void>(), Promise.withResolvers<boolean>()];
  const held = async (promise: Promise<void>) => {
    await promise;
    for (let turn = 0; turn < 10; turn++) await new Promise((resolve) => setTimeout(resolve));
    stalled.resolve(true);
    return await gate.promise as undefined;
  };
  GPUBuffer.prototype.mapAsync = function (...range) {
    return held(mapAsync.apply(this, range));
  };
  GPUQueue.prototype.onSubmittedWorkDone = function () {
    return held(onSubmittedWorkDone.call(this));
  };
  const ended = action();
  try {
    return await Promise.race([ended.then(() => false), stalled.promise]);
  } finally {
    GPUBuffer.prototype.mapAsync = mapAsync;
    GPUQueue.prototype.onSubmittedWorkDone = onSubmittedWorkDone;
    gate.resolve();
    await ended;
  }
}

/** Whether a region's read, a new stream's batch and closing the device each wait for a promise. */
async function waitsOfNewDevice() {
  using gpu = await openTestGpu();
  using arena = await Arena.create(gpu, 256);
  using stream = new Stream(gpu);
  const region = arena.allocate(4);
  const holds = (word: number, bytes: ArrayBuffer) => assertEquals(new Uint32Array(bytes)[0], word);
  await region.write(Uint32Array.of(7));
  const batch = { inputs: [[region, Uint32Array.of(8)] as const], outputs: [region] };
  return [
    await waitsForPromise(async () => holds(7, await region.read())),
    await waitsForPromise(async () => holds(8, (await stream.submit(batch).wait())[0])),
    await waitsForPromise(() => gpu.close()),
  ];
}

/** Stands for a step on the device that outlasts Deno's delay. */
function block() {
  for (const until = performance.now() + 12; performance.now() < until;);
}

Deno.test("wait: the delay is skipped on the Deno that the project installs", () => {
  const script = Deno.readTextFileSync(new URL("../../tasks/bootstrap.sh", import.meta.url));
  if (script.includes(`DENO_VERSION=${Deno.version.deno}\n`)) assert(skipsDelay());
});

promptTest("wait: not even a first read waits for the late promise", async () => {
  assertEquals(await waitsOfNewDevice(), [false, false, false]);
  assertEquals(await roundTripMs(await testGpu()), 1);
});

Deno.test("wait: every other runtime and version waits for the promise", async () => {
  for (const value of ["Deno/2.9.60", "Deno/2.9.6+0123abc", "Node.js/24", "Mozilla/5.0"]) {
    using undo = new DisposableStack();
    Object.defineProperty(navigator, "userAgent", { value, configurable: true });
    undo.defer(() => Reflect.deleteProperty(navigator, "userAgent"));
    assertEquals(await waitsOfNewDevice(), [true, true, true], value);
  }
});

promptTest("wait: a large or foreign buffer waits for its first mapping only", async () => {
  const gpu = await testGpu();
  const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
  using large = owned(createStaging(gpu, "large", 8 << 20));
  using foreign = owned(gpu.device.createBuffer({ size: 4, usage }));
  for (const buffer of [large, foreign]) {
    // A mapping that fails does not count as the first.
    await assertRejects(() => readStaging(gpu, { buffer, size: 3 }, () => {}), GpuError);
    for (const word of [1, 2]) {
      const read = async () => assertEquals(await echo(gpu, buffer, word), word);
      assertEquals(await waitsForPromise(read), word === 1);
    }
  }
});

promptTest("wait: a read writes nothing back", async () => {
  const gpu = await testGpu();
  using buffer = owned(createStaging(gpu, "staging", 4));
  gpu.device.queue.submit([]);
  await readStaging(gpu, { buffer, size: 4 }, (mapped) => void new Uint32Array(mapped).fill(9));
  assertEquals(await firstWord(gpu, buffer), 0);
});

promptTest("wait: late promises spoil no later read, and do not pile up", async () => {
  const gpu = await testGpu();
  using buffer = owned(createStaging(gpu, "staging", 4));
  const { mapAsync } = buffer;
  let pending = 0;
  buffer.mapAsync = (...range) => {
    pending++;
    return mapAsync.apply(buffer, range).finally(() => pending--);
  };
  for (let word = 0; word < 1000; word++) assertEquals(await echo(gpu, buffer, word), word);
  for (let step = 0; step < 20; step++) {
    block();
    await firstWord(gpu, buffer);
    if (step > 1) assert(pending <= 3, `${pending} promises are pending`);
  }
});

promptTest("wait: every read takes a turn of the event loop", async () => {
  const gpu = await testGpu();
  using buffer = owned(createStaging(gpu, "staging", 4));
  for (let read = 0; read < 20; read++) {
    let turned = false;
    setImmediate(() => turned = true);
    await firstWord(gpu, buffer);
    assert(turned);
  }
});

promptTest("wait: a loop of reads hears timers, messages, signals and sockets", async () => {
  const gpu = await testGpu();
  using buffer = owned(createStaging(gpu, "staging", 4));
  const hears = async (what: string, most: number, arm: (heard: () => void) => unknown) => {
    let heard = false;
    await arm(() => heard = true);
    for (let reads = 0; !heard; reads++) {
      assert(reads < most, `${most} reads did not hear ${what}`);
      block();
      await firstWord(gpu, buffer);
    }
  };
  await hears("a timer", 3, (heard) => setTimeout(heard, 1));

  using undo = new DisposableStack();
  const { port1, port2 } = new MessageChannel();
  undo.defer(() => [port1, port2].forEach((port) => port.close()));
  await hears("a message", 3, (heard) => (port1.onmessage = heard, port2.postMessage(0)));

  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  using client = await Deno.connect({ hostname: "127.0.0.1", port: listener.addr.port });
  using server = await listener.accept();
  for (let round = 0; round < 4; round++) {
    await hears("a socket", 20, (heard) => {
      server.read(new Uint8Array(1)).then(heard);
      return client.write(new Uint8Array(1));
    });
  }

  if (Deno.build.os === "windows") return;
  // Another thread passes a signal on, and a busy machine may hold it up.
  await hears("a signal", 1000, (heard) => {
    Deno.addSignalListener("SIGWINCH", heard);
    undo.defer(() => Deno.removeSignalListener("SIGWINCH", heard));
    Deno.kill(Deno.pid, "SIGWINCH");
  });
});

Deno.test("wait: a buffer that is destroyed before or during a read gives an error", async () => {
  const gpu = await testGpu();
  for (const during of [false, true]) {
    const buffer = createStaging(gpu, "staging", 4);
    if (!during) buffer.destroy();
    const read = firstWord(gpu, buffer);
    buffer.destroy();
    await assertRejects(() => read, GpuError);
  }
  using buffer = owned(createStaging(gpu, "staging", 4));
  assertEquals(await echo(gpu, buffer, 5), 5);
});

Deno.test("wait: a device that is lost before or during a read gives an error", async () => {
  for (const during of [false, true]) {
    using gpu = await openTestGpu();
    using buffer = owned(createStaging(gpu, "staging", 4));
    await echo(gpu, buffer, 1);
    if (!during) gpu.device.destroy();
    const read = firstWord(gpu, buffer);
    gpu.device.destroy();
    await assertRejects(() => read, DeviceLostError);
    await gpu.close();
  }
});
