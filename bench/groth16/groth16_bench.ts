/** Groth16 beside snarkjs. Kiln verifies each proof as it goes, and snarkjs does not. */
import { join, resolve } from "node:path";
import { Prover } from "../../src/groth16/mod.ts";
import type { LineProcess } from "../../src/othello/match/engine_process.ts";
import { fixturePath } from "../../tests/groth16/support.ts";
import { testGpu } from "../../tests/support/gpu.ts";
import { benchBesideSnarkjs, OUTPUTS, scratchFile } from "./commands.ts";
import { keyFolders } from "./groth16_keys.ts";
import { proveWithSnarkjs, startSnarkjs } from "./loaded_snarkjs.ts";

const RUNS = { n: 3, warmup: 1 };

const documents = ["verification_key.json", "public.json", "proof.json"];
benchBesideSnarkjs("Groth16 verify, whole process", [
  "verify",
  ...documents.map((name) => fixturePath(name)),
]);

// The folder of the npm package @zk-kit/semaphore-artifacts, which is too large to depend on.
const semaphore = Deno.env.get("SEMAPHORE_ARTIFACTS");
if (semaphore) {
  const input = {
    secret: "1234567",
    merkleProofLength: 20,
    merkleProofIndex: 5,
    merkleProofSiblings: Array.from({ length: 20 }, (_, i) => `${7n ** 80n + BigInt(i)}`),
    message: "3",
    scope: "4",
  };
  await Deno.writeTextFile(scratchFile("semaphore.json"), JSON.stringify(input));
  const files = ["wasm", "zkey"].map((kind) => resolve(semaphore, `semaphore-20.${kind}`));
  benchBesideSnarkjs(
    "Groth16 Semaphore of depth 20, whole fullprove process",
    ["fullprove", scratchFile("semaphore.json"), ...files, ...OUTPUTS],
  );
}

for (const [name, folder] of await keyFolders()) {
  const [zkey, wtns] = [join(folder, "circuit.zkey"), join(folder, "witness.wtns")];
  benchBesideSnarkjs(`Groth16 ${name}, whole process`, ["prove", zkey, wtns, ...OUTPUTS]);

  const group = `Groth16 ${name}, key loaded`;
  let peer: LineProcess | undefined;
  Deno.bench(`snarkjs: ${group}`, { group, baseline: true, ...RUNS }, async () => {
    await proveWithSnarkjs(peer ??= startSnarkjs(folder));
  });
  let prover: Prover | undefined;
  Deno.bench(`Kiln: ${group}`, { group, ...RUNS }, async (timer) => {
    await peer?.stop();
    prover ??= await Prover.load(await testGpu(), await Deno.readFile(zkey));
    const witness = await Deno.readFile(wtns);
    timer.start();
    await prover.prove(witness);
    timer.end();
  });
}
