// usage: node --expose-gc hybrid_dropped.mjs FIXTURE
// The files that snarkjs leaves open when it fails are closed, and the program goes on.
import assert from "node:assert/strict";
import fs from "node:fs";
import process from "node:process";
import { groth16, wtns } from "snarkjs";
import { collectUntilOpen } from "./open_files.mjs";

const [wasm, witness] = ["circuit.wasm", "witness.wtns"].map((name) =>
  `${process.argv[2]}/${name}`
);
const { open } = fs.promises;
await Promise.all([
  assert.rejects(groth16.prove("large.zkey", witness), /Invalid witness length/),
  assert.rejects(groth16.prove("absent.zkey", { type: "file", fileName: witness }), /ENOENT/),
  assert.rejects(wtns.calculate({}, wasm, "refused.wtns"), /Not all inputs/),
]);
assert.equal(fs.promises.open, open);
assert.ok(!fs.existsSync("refused.wtns"));
await collectUntilOpen(0, ["large.zkey", witness]);
await globalThis.curve_bn128.terminate();
