// Remakes tests/groth16/fixtures and the doctor's samples with circom and snarkjs alone. The keys
// are for tests only. Usage: node tests/peers/groth16_fixtures.mjs && deno fmt
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { curves, groth16, plonk, powersOfTau, wtns, zKey } from "snarkjs";
import { compileCircuit, PEER_CURVES } from "./circom.mjs";

const FIXTURES = fileURLToPath(new URL("../groth16/fixtures", import.meta.url));
const SAMPLES = new URL("../../src/doctor/checks/groth16_samples.json", import.meta.url);
const INPUT = { x: "123456789123456789", matrix: [[7, -2], [3, 5]], determinant: 41 };

const samples = {};
for (const [name, peerName] of Object.entries(PEER_CURVES)) {
  const work = mkdtempSync(join(tmpdir(), "kiln-fixtures-"));
  const [scratch, kept] = [(file) => join(work, file), (file) => join(FIXTURES, name, file)];
  const keepJson = (file, value) => writeFileSync(kept(file), JSON.stringify(value, null, 1));
  mkdirSync(kept("."), { recursive: true });
  compileCircuit(join(FIXTURES, "circuit.circom"), name, work);
  copyFileSync(scratch("circuit_js/circuit.wasm"), kept("circuit.wasm"));
  for (const file of ["circuit.sym", "circuit.r1cs"]) copyFileSync(scratch(file), kept(file));

  const curve = await curves.getCurveFromName(peerName);
  await powersOfTau.newAccumulator(curve, 4, scratch("0.ptau"));
  await powersOfTau.contribute(scratch("0.ptau"), scratch("1.ptau"), "test", "test");
  await powersOfTau.preparePhase2(scratch("1.ptau"), scratch("2.ptau"));
  await zKey.newZKey(scratch("circuit.r1cs"), scratch("2.ptau"), scratch("0.zkey"));
  await zKey.contribute(scratch("0.zkey"), kept("circuit.zkey"), "test", "test");
  if (name === "bn254") {
    await plonk.setup(scratch("circuit.r1cs"), scratch("2.ptau"), kept("plonk.zkey"));
  }

  await wtns.calculate(INPUT, kept("circuit.wasm"), kept("witness.wtns"));
  const { proof, publicSignals } = await groth16.prove(kept("circuit.zkey"), kept("witness.wtns"));
  keepJson("input.json", INPUT);
  keepJson("verification_key.json", await zKey.exportVerificationKey(kept("circuit.zkey")));
  keepJson("proof.json", proof);
  keepJson("public.json", publicSignals);
  const base64 = (file) => readFileSync(kept(file), "base64");
  samples[name] = { zkey: base64("circuit.zkey"), witness: base64("witness.wtns") };
  await curve.terminate();
  rmSync(work, { recursive: true });
}
writeFileSync(SAMPLES, JSON.stringify(samples, null, 2));
