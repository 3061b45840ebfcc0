// usage: node threads.mjs FIXTURE
// The library in worker threads, which end in every way and at every kind of moment.
import assert from "node:assert/strict";
import childProcess from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { ProvingPipeline } from "kiln/groth16";
import { DeviceLostError, Gpu, WorkerPool } from "kiln/runtime";
import { rawAnswers } from "./raw_webgpu.mjs";

const say = (value) => parentPort.postMessage(value);
const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);

/** The processes that this thread starts. */
const started = [];
const { spawn } = childProcess;
childProcess.spawn = (...args) => started[started.push(spawn(...args)) - 1];
syncBuiltinESMExports();

const parts = {
  async waiting() {
    (await Gpu.open()).device.queue.onSubmittedWorkDone();
    say(started[0]?.pid);
    block();
  },
  async calling() {
    const { device } = await Gpu.open();
    say(started[0]?.pid);
    for (;;) device.createBuffer({ size: 4, usage: GPUBufferUsage.COPY_DST }).destroy();
  },
  async throwing() {
    (await Gpu.open()).device.queue.onSubmittedWorkDone();
    throw new Error("on purpose");
  },
  /** A device that is left open does not keep its thread alive. */
  raw: async () => say(await rawAnswers(await Gpu.open())),
  async crashing() {
    const gpu = await Gpu.open();
    started[0].kill("SIGKILL");
    const waiting = gpu.checked("waiting", () => gpu.device.queue.onSubmittedWorkDone());
    await assert.rejects(waiting, DeviceLostError);
    await assert.rejects(waiting, /died with SIGKILL/);
    await Gpu.open().then((again) => again.close());
    say(started.length);
  },
  async unprotected() {
    const warnings = [];
    process.removeAllListeners("warning").on("warning", ({ message }) => warnings.push(message));
    await (await Gpu.open()).close();
    await sleep(0);
    say([started.length, warnings.join()]);
  },
};

function start(part, env) {
  return new Worker(new URL(import.meta.url), {
    workerData: part,
    env: { ...process.env, ...env },
  });
}

async function outcomeOf(part, env) {
  const worker = start(part, env);
  const [[message]] = await Promise.all([once(worker, "message"), once(worker, "exit")]);
  return message;
}

/** One that has ended keeps its number until it is waited for. */
function isRunning(pid) {
  const { stdout } = childProcess.spawnSync("ps", ["-o", "state=", "-p", pid]);
  return /^[^Z]/.test(String(stdout).trim());
}

/** The pipeline's own Workers are terminated, whatever they are doing. */
async function disposeDuringProofs() {
  const file = (name) => readFileSync(`${process.argv[2]}/${name}`);
  const pipeline = new ProvingPipeline();
  const key = await pipeline.load({ zkey: file("circuit.zkey") });
  const proofs = Array.from({ length: 16 }, () => key.prove([{ witness: file("witness.wtns") }]));
  await Promise.race(proofs);
  pipeline[Symbol.dispose]();
  await Promise.allSettled(proofs);
}

async function main() {
  for (const part of ["waiting", "calling"]) {
    const worker = start(part);
    const [pid] = await once(worker, "message");
    await worker.terminate();
    while (isRunning(pid)) await sleep(20);
  }
  await assert.rejects(outcomeOf("throwing"), /on purpose/);
  await disposeDuringProofs();
  assert.deepEqual(await outcomeOf("raw"), await rawAnswers(await Gpu.open()));
  assert.equal(await outcomeOf("crashing"), 2);
  await once(start("waiting"), "message");

  // As under Node's permission model, of which a pool's Workers must learn.
  process.permission = { has: () => false };
  const pool = new WorkerPool(new URL("data:text/javascript,"));
  await assert.rejects(pool.call("nothing"));
  assert.match(String(await outcomeOf("unprotected")), /^0,.*will abort the program/);
  assert.deepEqual(await outcomeOf("unprotected", { KILN_DEVICE_IN_THREAD: "1" }), [0, ""]);
  // The end of a program terminates its threads too.
  process.exit(0);
}

await (isMainThread ? main() : parts[workerData]());
