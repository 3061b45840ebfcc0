// usage: node hybrid.mjs FIXTURE
// What only the hybrid package does. The folder has large.zkey and large.wtns.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import ejs from "ejs";
import { buildBn128 } from "ffjavascript";
import * as hybrid from "snarkjs";
import * as original from "snarkjs-original";

const { groth16, kiln, zKey } = hybrid;
const [zkey, wasm, witness] = ["circuit.zkey", "circuit.wasm", "witness.wtns"]
  .map((name) => join(process.argv[2], name));
const input = JSON.parse(readFileSync(join(process.argv[2], "input.json")));

for (const [group, members] of Object.entries(original)) {
  assert.deepEqual(Object.keys(hybrid[group]).sort(), Object.keys(members).sort());
}
const template = (name) => ({
  groth16: readFileSync(`node_modules/${name}/templates/verifier_groth16.sol.ejs`, "utf8"),
});
const contract = await original.zKey.exportSolidityVerifier(zkey, template("snarkjs-original"));
const key = await zKey.exportVerificationKey("pieces.zkey");
assert.equal(await zKey.exportSolidityVerifier(zkey, template("snarkjs")), contract);
assert.equal(ejs.render(template("snarkjs").groth16, key), contract);

const fractions = [];
const onProgress = ({ fraction }) => fractions.push(fraction);
for (const form of ["pieces.zkey", new Blob([readFileSync(zkey)])]) {
  const { proof, publicSignals } = await groth16.fullProve(input, wasm, form, null, {}, {
    onProgress,
  });
  assert.ok(await groth16.verify(key, publicSignals, proof));
  assert.deepEqual([kiln.lastProof.prover, fractions.length > 5], ["snarkjs", true]);
  assert.deepEqual(fractions, fractions.toSorted());
  fractions.length = 0;
}
await assert.rejects(groth16.prove("absent.zkey", witness), { code: "ENOENT" });
await assert.rejects(groth16.prove(Uint8Array.of(0x1f, 0x8b, 8, 0), witness), /gzip/);
await assert.rejects(groth16.prove(zkey, witness, null, { prover: "klin" }), /did you mean "kiln"/);

const verdicts = [];
const largeKey = await zKey.exportVerificationKey("large.zkey");
do {
  const { proof, publicSignals } = await groth16.prove("large.zkey", "large.wtns");
  verdicts.push(kiln.lastProof);
  // The usual clean-up works whoever proved, and so does a library that then wants the curve.
  await globalThis.curve_bn128.terminate();
  assert.ok(await groth16.verify(largeKey, publicSignals, proof));
  await globalThis.curve_bn128.terminate();
  await sleep(2000);
} while (/not compiled/.test(kiln.lastProof.reason));
if (kiln.lastProof.prover === "kiln") {
  await groth16.prove(zkey, witness, null, { prover: "kiln" });
  const curve = await buildBn128();
  assert.ok(curve.G1.g);
  await curve.terminate();
}
process.stdout.write(JSON.stringify([verdicts[0], verdicts.at(-1)]));
