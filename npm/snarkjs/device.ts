/** A page's device. The Node build swaps this file for npm/node/device.ts. */
import { describeAdapter, requestAdapter } from "../../src/gpu/adapter.ts";
import type { ProverDevice, Urgency } from "./prover_device.ts";
import { memoryBudget } from "./settings.ts";

let store: Promise<ProverDevice> | undefined;

/** The kernels are loaded only when a key is, so a page that never uses them never fetches them. */
function keyStore(): Promise<ProverDevice> {
  return store ??= import("./key_store.ts").then(({ KeyStore }) =>
    new KeyStore(undefined, memoryBudget())
  );
}

export function device(_urgency: Urgency = {}): ProverDevice {
  return {
    adapter: async () => describeAdapter(await requestAdapter("high-performance")),
    load: async (zkey) => await (await keyStore()).load(zkey),
    prove: async (order) => await (await keyStore()).prove(order),
  };
}
