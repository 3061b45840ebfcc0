import { groth16, wtns, zKey } from "snarkjs";

export async function run() {
  const input = await (await fetch("bn254/input.json")).json();
  const zkey = "bn254/circuit.zkey";
  const key = await zKey.exportVerificationKey(new URL(zkey, location.href));
  const witness = { type: "mem" };
  await wtns.calculate(input, "generations/0.5.46.wasm", witness);
  const results = await Promise.all([
    groth16.fullProve(input, "bn254/circuit.wasm", zkey),
    groth16.prove(zkey, witness),
  ]);
  const [{ proof, publicSignals }] = results;
  return {
    results,
    verdicts: [
      await groth16.verify(key, publicSignals, proof),
      await groth16.verify(key, publicSignals.toReversed(), proof),
    ],
    missing: await groth16.prove("absent.zkey?token=1", witness).catch(({ message }) => message),
  };
}
