// usage: node --expose-gc dropped.mjs FIXTURE
// Prepared keys that are not kept are closed, and one that is kept still proves. Prints that proof.
import process from "node:process";
import { groth16, kiln } from "snarkjs";
import { collectUntilOpen } from "./open_files.mjs";

const [zkey, witness] = ["circuit.zkey", "witness.wtns"].map((name) =>
  `${process.argv[2]}/${name}`
);

kiln.configure({ prover: "kiln" });
const kept = await kiln.prepare(zkey);
await (async () => {
  for (const path of [zkey, "pieces.zkey"]) await kiln.prepare(path);
})();
await collectUntilOpen(1, [zkey, "pieces.zkeyb"]);
const { proof } = await groth16.prove(kept, witness);
console.log(JSON.stringify({ proof, prover: kiln.lastProof.prover }));
