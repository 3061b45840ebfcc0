/** A stream of proofs beside snarkjs. */
import type { LineProcess } from "../../../src/othello/match/engine_process.ts";
import { quietenMesa } from "../../../tasks/lib/environment.ts";
import { keyFolder } from "../groth16_keys.ts";
import { proveWithSnarkjs, startSnarkjs } from "../loaded_snarkjs.ts";
import { benchProofStream } from "./proof_stream.ts";

quietenMesa();
const folder = await keyFolder("poseidon_chain");
const group = "Proving pipeline, poseidon_chain, per proof";

let peer: LineProcess | undefined;
Deno.bench(`snarkjs: ${group}`, { group, baseline: true, n: 2, warmup: 1 }, async () => {
  await proveWithSnarkjs(peer ??= startSnarkjs(folder));
});

benchProofStream("Kiln", { group, folder, proofs: 20, before: () => peer?.stop() });
