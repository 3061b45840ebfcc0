import { assert, assertEquals } from "@std/assert";
import type { CurveName } from "../../src/curves/curve.ts";
import { formatJson } from "../../src/groth16/formats/proof_json.ts";
import { prove, verify } from "../../src/groth16/mod.ts";
import { seededRandom } from "../../src/runtime/random.ts";
import { testGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { scratchFolder } from "../support/tasks.ts";
import { packSections, unpackSections } from "./setup/files.ts";
import { randomCircuit, SHAPES } from "./shapes.ts";
import { CURVE_NAMES, fixture, runPeer } from "./support.ts";

function shuffled(curve: CurveName) {
  const { zkey, witness, publicSignals } = randomCircuit(curve, 50).files(2);
  const terms = unpackSections(zkey).get(4)!.subarray(4);
  const random = seededRandom(2);
  for (let at = 44; at < terms.length; at += 44) {
    const [term, other] = [terms.slice(at, at + 44), 44 * (random() % (at / 44))];
    terms.copyWithin(at, other, other + 44).set(term, other);
  }
  // The unknown section's odd length also puts all the others off their alignment.
  const reversed = (magic: string, file: Uint8Array) =>
    packSections(magic, [[99, new Uint8Array(3)], ...[...unpackSections(file)].reverse()]);
  return { zkey: reversed("zkey", zkey), witness: reversed("wtns", witness), publicSignals };
}

const CASES = {
  "snarkjs's own key": fixture,
  "sections and terms in any order": shuffled,
  ...SHAPES,
};

for (const curve of CURVE_NAMES) {
  longTest(`${curve}: snarkjs and Kiln accept each other's proofs`, async () => {
    const gpu = await testGpu();
    using scratch = scratchFolder();
    const statements: string[][] = [];
    for (const [name, make] of Object.entries(CASES)) {
      const { zkey, witness, publicSignals } = make(curve);
      const ours = await prove(gpu, { zkey, witness }, { check: false });
      assertEquals(ours.publicSignals, publicSignals, name);
      statements.push(publicSignals);
      await Deno.mkdir(scratch.file(name));
      await Deno.writeFile(scratch.file(`${name}/circuit.zkey`), zkey);
      await Deno.writeFile(scratch.file(`${name}/witness.wtns`), witness);
      await Deno.writeTextFile(scratch.file(`${name}/proof.json`), formatJson(ours.proof));
      await Deno.writeTextFile(scratch.file(`${name}/public.json`), formatJson(ours.publicSignals));
    }
    const results = JSON.parse(
      await runPeer("groth16_peer.mjs", Object.keys(CASES).map(scratch.file)),
    );
    for (const [i, name] of Object.keys(CASES).entries()) {
      const { valid, key, proof, publicSignals } = results[i];
      assert(valid, `snarkjs refused our proof for ${name}`);
      assertEquals(publicSignals, statements[i], name);
      assert(await verify(key, publicSignals, proof), `we refused snarkjs's proof for ${name}`);
    }
  });
}
