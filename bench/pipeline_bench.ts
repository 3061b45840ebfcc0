/** A stream of proofs beside snarkjs. An iteration is the wait for one more proof. */
import { join } from "node:path";
import { ProvingPipeline } from "../src/groth16/mod.ts";
import type { LineProcess } from "../src/othello/match/gtp_player.ts";
import { quietenMesa } from "../tasks/lib/environment.ts";
import { keyFolder } from "./groth16_keys.ts";
import { proveWithSnarkjs, startSnarkjs } from "./loaded_snarkjs.ts";

quietenMesa();
const folder = await keyFolder("poseidon_chain");
const group = "Proving pipeline, poseidon_chain, per proof";
const PROOFS = 20;

let peer: LineProcess | undefined;
Deno.bench(`snarkjs: ${group}`, { group, baseline: true, n: 2, warmup: 1 }, async () => {
  await proveWithSnarkjs(peer ??= startSnarkjs(folder));
});

/** Queues every job at once, and yields as each one ends. */
async function* proofs(): AsyncGenerator<void> {
  using pipeline = new ProvingPipeline({ concurrency: PROOFS });
  using key = await pipeline.load({ zkey: await Deno.readFile(join(folder, "circuit.zkey")) });
  const witness = await Deno.readFile(join(folder, "witness.wtns"));
  const jobs = Array.from({ length: PROOFS }, () => key.prove([{ witness }]));
  for (const job of jobs.slice(0, -1)) yield void await job;
  await jobs.at(-1);
}

// Deno makes two calls more than `n` and leaves them out. The first of them loads the key.
const stream = proofs();
let ended = false;
Deno.bench(`Kiln: ${group}`, { group, n: PROOFS - 2, warmup: 1 }, async () => {
  if (ended) throw new Error("there are more iterations than proofs");
  await peer?.stop();
  ended = (await stream.next()).done === true;
});
