// usage: node server.mjs FIXTURE PROVER
import process from "node:process";
import { groth16 } from "snarkjs";

const [fixture, prover] = process.argv.slice(2);
const proved = groth16.prove(`${fixture}/circuit.zkey`, `${fixture}/witness.wtns`, null, {
  prover,
});
console.log((await proved).publicSignals[0]);
await globalThis.curve_bn128.terminate();
