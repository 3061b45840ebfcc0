/**
 * The pipeline's Worker with faults. For each file `CALL.FAULT` in the folder that its URL names,
 * the first Worker to get that call deletes the file and suffers the fault.
 */
import "../../../src/groth16/pipeline/worker.ts";
import { type Gpu, OutOfMemoryError } from "../../../src/gpu/mod.ts";
import { watchAllocations } from "../../support/gpu.ts";
import { claim } from "../../service/gate.ts";
import { join } from "node:path";

const { searchParams } = new URL(import.meta.url);
const folder = searchParams.get("faults")!;
let device: GPUDevice | undefined;
const awaitingDevice: (() => unknown)[] = [];

const { requestDevice } = GPUAdapter.prototype;
GPUAdapter.prototype.requestDevice = async function (descriptor) {
  device = await requestDevice.call(this, descriptor);
  for (const suffer of awaitingDevice.splice(0)) suffer();
  return device;
};

const FAULTS = {
  lose: () => device!.destroy(),
  /** From now on the device holds 3 MiB. */
  shrink() {
    const { liveBytes } = watchAllocations({ device } as Gpu);
    const { createBuffer } = device!;
    device!.createBuffer = (descriptor) => {
      if (liveBytes() + descriptor.size <= 3 << 20) return createBuffer(descriptor);
      throw new OutOfMemoryError("the device is full");
    };
  },
  die: () => self.close(),
  /** Blocks the thread, as a long wait for the device does, for three times the URL's `seconds`. */
  block: () =>
    Atomics.wait(
      new Int32Array(new SharedArrayBuffer(4)),
      0,
      0,
      3000 * Number(searchParams.get("seconds") ?? 1),
    ),
};

addEventListener("message", (event) => {
  const call = (event as MessageEvent).data.name;
  for (const [name, suffer] of Object.entries(FAULTS)) {
    if (!claim(join(folder, `${call}.${name}`))) continue;
    if (!device && ["lose", "shrink"].includes(name)) awaitingDevice.push(suffer);
    else suffer();
  }
});
