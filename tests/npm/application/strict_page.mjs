// For a page whose Content-Security-Policy forbids the workers that snarkjs starts.
import { groth16, kiln, powersOfTau, r1cs, zKey } from "snarkjs";

export async function run() {
  const input = await (await fetch("bn254/input.json")).json();
  const key = await zKey.exportVerificationKey("bn254/circuit.zkey");
  const verdicts = [];
  for (let i = 0; i < 2; i++) {
    const made = await groth16.fullProve(input, "bn254/circuit.wasm", "bn254/circuit.zkey");
    verdicts.push(await groth16.verify(key, made.publicSignals, made.proof), kiln.lastProof.prover);
    await globalThis.curve_bn128.terminate();
  }
  const { curve } = await r1cs.info("bls12-381/circuit.r1cs");
  const file = { type: "mem" };
  await powersOfTau.newAccumulator(curve, 1, file);
  await curve.terminate();
  return { verdicts, accumulator: file.data.length > 0 };
}
