// Holds a key and a witness in memory, and proves once for each line of standard input.
// Usage: node groth16_loaded.mjs ZKEY WTNS
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { groth16 } from "snarkjs";

const [zkey, witness] = process.argv.slice(2).map((path) => new Uint8Array(readFileSync(path)));
for await (const _ of createInterface({ input: process.stdin })) {
  await groth16.prove(zkey, witness);
  console.log("proved");
}
process.exit(0);
