// usage: node one_answer.mjs FIXTURE
// The hybrid answers a call in one way, whoever proves. The folder has bus.wasm and bus.zkey.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { groth16, kiln, wtns, zKey } from "snarkjs";
import * as original from "snarkjs-original";

const printed = [];
console.log = console.error = (line) => printed.push(line);
const note = { owner: 3, amount: 10 };
const prove = (input, prover, options) =>
  groth16.fullProve(input, "bus.wasm", "bus.zkey", null, options, { prover });

for (const prover of ["auto", "snarkjs"]) {
  for (const input of [{ note, fee: 1 }, { note: [3, 10], fee: "-0x0" }]) {
    assert.equal((await prove(input, prover)).publicSignals[0], "30");
    assert.equal(kiln.lastProof.prover, "snarkjs");
  }
  // snarkjs prints what a circuit logs, but it runs the circuit only if it is insisted on.
  assert.equal(printed.splice(0).length, prover === "auto" ? 0 : 2);
  const lines = [];
  const onLog = (line) => lines.push(line);
  await prove({ note, fee: 2 }, prover, { onLog });
  await assert.rejects(prove({ note, fee: 11 }, prover, { onLog }), /Error in template Pay/);
  assert.deepEqual(lines, ["fee: 2 €", "fee: 11 €"]);
  printed.length = 0;
}
const witness = { type: "mem" };
await wtns.calculate({ note, fee: 1 }, "bus.wasm", witness);
assert.deepEqual([(await wtns.exportJson(witness)).slice(1, 3), printed], [[30n, 9n], []]);

const key = await zKey.exportVerificationKey("bus.zkey");
const { proof, publicSignals } = await prove({ note, fee: 10 });
assert.ok(await groth16.verify(key, publicSignals, proof));
const { q } = await original.curves.getCurveFromName("bn128");
const [x, y] = proof.pi_a.map(BigInt);
const acceptedBySnarkjs = [
  [publicSignals.slice(0, 1), proof],
  [publicSignals, { ...proof, pi_a: [x + q, y, 1n].map(String) }],
  [publicSignals, { ...proof, pi_a: [4n * x % q, 8n * y % q, 2n].map(String) }],
];
for (const claim of acceptedBySnarkjs) {
  assert.equal(await original.groth16.verify(key, ...claim), true);
  assert.equal(await groth16.verify(key, ...claim), false);
}

const [r1cs, right] = ["circuit.r1cs", "witness.wtns"].map((name) => join(process.argv[2], name));
const [wrong, warnings] = [readFileSync(right), []];
wrong[wrong.length - 32] ^= 1;
assert.equal(await wtns.check(r1cs, right), true);
assert.equal(await wtns.check(r1cs, wrong, { warn: (line) => warnings.push(line) }), false);
assert.match(warnings.join(), /main\.square/);
await assert.rejects(wtns.check("absent.r1cs", right), { code: "ENOENT" });
await globalThis.curve_bn128.terminate();
