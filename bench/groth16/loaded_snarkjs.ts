import { join } from "node:path";
import type { LineProcess } from "../../src/othello/match/engine_process.ts";
import { startProcess } from "../../tasks/lib/processes.ts";
import { ROOT } from "../../tests/support/tasks.ts";

/** snarkjs under Node, holding a folder's circuit.zkey and witness.wtns in memory. */
export function startSnarkjs(folder: string): LineProcess {
  const files = ["circuit.zkey", "witness.wtns"].map((name) => join(folder, name));
  return startProcess(["node", join(ROOT, "tests/peers/groth16_loaded.mjs"), ...files]);
}

export async function proveWithSnarkjs(peer: LineProcess): Promise<void> {
  peer.send("prove");
  if (await peer.receive() !== "proved") throw new Error(await peer.stop());
}
