// For each folder named, verifies proof.json and public.json under circuit.zkey, and proves
// witness.wtns. Prints a JSON list of { valid, key, proof, publicSignals }.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { groth16, zKey } from "snarkjs";

const results = [];
for (const folder of process.argv.slice(2)) {
  const json = (name) => JSON.parse(readFileSync(join(folder, name), "utf8"));
  const zkey = join(folder, "circuit.zkey");
  const key = await zKey.exportVerificationKey(zkey);
  const valid = await groth16.verify(key, json("public.json"), json("proof.json"));
  results.push({ valid, key, ...await groth16.prove(zkey, join(folder, "witness.wtns")) });
}
// snarkjs's threads would keep the process alive.
process.stdout.write(JSON.stringify(results), () => process.exit(0));
