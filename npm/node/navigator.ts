/** Node's `navigator`, with a GPU from Dawn. */
import { availableParallelism } from "node:os";
import { requestAdapter } from "./dawn.ts";

const own: Partial<Navigator> | undefined = Reflect.get(globalThis, "navigator");

export const navigator = {
  /** A runtime's own WebGPU comes first, as under Deno and in Electron's pages. */
  get gpu(): Pick<GPU, "requestAdapter"> {
    return own?.gpu ?? { requestAdapter };
  },
  hardwareConcurrency: availableParallelism(),
  userAgent: own?.userAgent ?? "Node.js",
};
