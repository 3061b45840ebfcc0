/** The Node build's npm/snarkjs/device.ts. */
import { DeviceLostError, messageOf, NoAdapterError } from "../../src/gpu/errors.ts";
import type { ProverDevice, Urgency } from "../snarkjs/prover_device.ts";
import { memoryBudget } from "../snarkjs/settings.ts";
import { findDawn } from "./dawn.ts";
import type { ChildProver } from "./child_prover.ts";
import { mayStartNode } from "./may_start_node.ts";

let current: ChildProver | undefined;
let store: Promise<ProverDevice> | undefined;

function dawnPath(): string {
  try {
    return findDawn();
  } catch (cause) {
    throw new NoAdapterError(`no WebGPU adapter was found. ${messageOf(cause)}`, { cause });
  }
}

function inProcess(): Promise<ProverDevice> {
  return store ??= import("../snarkjs/key_store.ts").then(({ KeyStore }) =>
    new KeyStore(undefined, memoryBudget())
  );
}

export function device(urgency: Urgency = {}): ProverDevice {
  if (!mayStartNode()) {
    return {
      adapter: async () => await (await inProcess()).adapter(),
      load: async (zkey) => await (await inProcess()).load(zkey),
      prove: async (order) => await (await inProcess()).prove(order),
    };
  }
  /** A process that dies or stops answering is replaced, and its call is made once more. */
  const call = async <T>(make: (child: ChildProver) => Promise<T>): Promise<T> => {
    const path = dawnPath();
    const { ChildProver } = await import("./child_prover.ts");
    for (let tries = 1;; tries++) {
      const child = current = current?.ended === false ? current : new ChildProver(path, urgency);
      try {
        return await make(child);
      } catch (error) {
        if (!(error instanceof DeviceLostError && child.ended && tries < 2)) throw error;
      }
    }
  };
  return {
    adapter: () => call((child) => child.call(["adapter", undefined], urgency)),
    load: (zkey) =>
      call((child) => child.call(["load", zkey.size], { ...urgency, order: { zkey } })),
    async prove(order): ReturnType<ProverDevice["prove"]> {
      const { zkey: { size }, witness } = order;
      return JSON.parse(await call((child) => child.call(["prove", { size, witness }], { order })));
    },
  };
}
