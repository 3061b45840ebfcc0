/** Node's `navigator`, with a GPU from Dawn. */
import { availableParallelism } from "node:os";
import process from "node:process";
import { isMainThread } from "node:worker_threads";
import * as dawn from "./dawn.ts";
import { mayStartNode } from "./may_start_node.ts";

const own: Partial<Navigator> | undefined = Reflect.get(globalThis, "navigator");

const IN_THREAD = "Kiln cannot start a process for this worker thread's device, so ending the " +
  "thread while it uses the device will abort the program. KILN_DEVICE_IN_THREAD=1 accepts that.";

let warned = false;

/** The main thread is never terminated, so it can have Dawn itself. */
async function requestAdapter(options?: GPURequestAdapterOptions): Promise<GPUAdapter> {
  if (!isMainThread && process.env.KILN_DEVICE_IN_THREAD !== "1") {
    if (mayStartNode()) return await (await import("./remote/adapter.ts")).requestAdapter(options);
    if (!warned) process.emitWarning(IN_THREAD);
    warned = true;
  }
  return await dawn.requestAdapter(options);
}

export const navigator = {
  /** A runtime's own WebGPU comes first, as under Deno and in Electron's pages. */
  get gpu(): Pick<GPU, "requestAdapter"> {
    return own?.gpu ?? { requestAdapter };
  },
  hardwareConcurrency: availableParallelism(),
  userAgent: own?.userAgent ?? "Node.js",
};
