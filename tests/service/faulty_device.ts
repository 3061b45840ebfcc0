/**
 * The device's process with faults, which files in the folder KILN_TEST_FAULTS arm. The next proof
 * deletes `compute.lose`, `compute.reset` or `compute.stop` and suffers it. `compute.fatal` and
 * `full` stay. It writes its number to `device.pid`.
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import type { KeyRef } from "../../src/groth16/pipeline/calls.ts";
import { DeviceStage } from "../../src/groth16/pipeline/device_stage.ts";
import { exhaustWhen } from "../support/exhaustion.ts";
import { claim, passGate } from "./gate.ts";

const folder = Deno.env.get("KILN_TEST_FAULTS")!;
Deno.writeTextFileSync(join(folder, "device.pid"), String(Deno.pid));
let device: GPUDevice | undefined;
let shortOnce = false;

const { requestDevice } = GPUAdapter.prototype;
GPUAdapter.prototype.requestDevice = async function (descriptor) {
  device = await requestDevice.call(this, descriptor);
  shortOnce = false;
  exhaustWhen(device, () => shortOnce || existsSync(join(folder, "full")));
  return device;
};

/** What Deno does when the GPU is reset during a wait. */
function panicInNextWait() {
  GPUBuffer.prototype.mapAsync = () => {
    console.error("thread 'main' panicked at buffer.rs:\nDevice(Lost)");
    Deno.exit(1);
  };
}

/** The tests' key fits the smallest budget that the command takes, so this goes below it. */
const budgeted = (key: KeyRef) =>
  Deno.env.get("KILN_TEST_TOO_SMALL") ? { ...key, memoryBytes: 0 } : key;

const { compute, load } = DeviceStage.prototype;
DeviceStage.prototype.load = function (key) {
  return load.call(this, budgeted(key));
};
DeviceStage.prototype.compute = function (key, job) {
  passGate(folder, Deno.ppid);
  if (claim(join(folder, "compute.stop"))) process.kill(Deno.pid, "SIGSTOP");
  if (claim(join(folder, "compute.lose"))) device?.destroy();
  if (claim(join(folder, "compute.exhaust"))) shortOnce = true;
  if (claim(join(folder, "compute.reset")) || existsSync(join(folder, "compute.fatal"))) {
    panicInNextWait();
  }
  return compute.call(this, budgeted(key), job);
};

await import("../../src/service/device/device_main.ts");
