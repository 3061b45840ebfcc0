/**
 * The pipeline's Worker with faults. For each file `CALL.FAULT` in the folder KILN_TEST_FAULTS, the
 * first Worker to get that call deletes the file and suffers the fault.
 */
import "../../../src/groth16/pipeline/worker.ts";
import { type Gpu, OutOfMemoryError } from "../../../src/gpu/mod.ts";
import { watchAllocations } from "../../support/gpu.ts";
import { existsSync } from "node:fs";
import { join } from "node:path";

const folder = Deno.env.get("KILN_TEST_FAULTS")!;
let device: GPUDevice | undefined;

const { requestDevice } = GPUAdapter.prototype;
GPUAdapter.prototype.requestDevice = async function (descriptor) {
  return device = await requestDevice.call(this, descriptor);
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
  /** Blocks the thread, as a long wait for the device does. */
  block: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3000),
};

addEventListener("message", (event) => {
  for (const [name, suffer] of Object.entries(FAULTS)) {
    const marker = join(folder, `${(event as MessageEvent).data.name}.${name}`);
    if (!existsSync(marker)) continue;
    try {
      Deno.removeSync(marker);
    } catch {
      continue; // Another Worker was first.
    }
    suffer();
  }
});
