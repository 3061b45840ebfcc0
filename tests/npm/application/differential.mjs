// usage: node differential.mjs PEERS FIXTURES URL
// Makes each call of the stand-in and of real snarkjs, and compares. URL serves FIXTURES.
import assert from "node:assert/strict";
import { copyFileSync, promises, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";

const [peers, fixtures, served] = process.argv.slice(2);
const ours = await import("snarkjs");
await globalThis.curve_bn128.terminate();
// Loaded second, it must not take the stand-in for its own curve.
const theirs = createRequire(join(peers, "deno.json"))("snarkjs");
// It leaves its files open when it refuses something, and Node objects when it collects them.
const [{ open }, handles] = [promises, []];
promises.open = async (...args) => handles[handles.push(await open(...args)) - 1];
// snarkjs prints what a circuit logs.
console.log = () => {};

async function same(call) {
  const [mine, peer] = [await call(ours), await call(theirs)];
  assert.deepEqual(mine, peer, String(call));
  assert.equal(JSON.stringify(mine), JSON.stringify(peer), "the order of keys");
  return mine;
}

async function bothRefuse(call) {
  for (const library of [ours, theirs]) await assert.rejects(() => call(library), String(call));
}

function recorder() {
  const levels = [];
  const note = (level) => [level, () => levels.push(level)];
  return { levels, ...Object.fromEntries(["debug", "info", "warn", "error"].map(note)) };
}

const shapeOf = (value) => JSON.stringify(value).replace(/\d{4,}/g, "N");

for (const curve of ["bn254", "bls12-381"]) {
  const path = (name) => join(fixtures, curve, name);
  const [zkey, wasm, witness] = ["circuit.zkey", "circuit.wasm", "witness.wtns"].map(path);
  const input = JSON.parse(readFileSync(path("input.json")));
  const forms = [
    (file) => file,
    (file) => readFileSync(file),
    (file) => new Uint8Array(readFileSync(file)),
    (file) => ({ type: "mem", data: readFileSync(file) }),
    (file) => ({ type: "file", fileName: file }),
  ];
  await same(async ({ wtns }) => (await wtns.exportJson(witness)).map((x) => typeof x + x));
  const key = await same(({ zKey }) => zKey.exportVerificationKey(zkey, recorder()));

  await same(async ({ r1cs }) => {
    const lines = [];
    const info = await r1cs.info(path("circuit.r1cs"), { info: (line) => lines.push(line) });
    const counts = Object.entries(info).filter(([, value]) => typeof value !== "object");
    return [lines, counts.map(String), info.curve.name];
  });
  for (const wire of [undefined, 1, 4, 9]) {
    const bytes = readFileSync(witness);
    if (wire) bytes[bytes.length - 32 * (10 - wire)] ^= 1;
    const satisfied = await same(({ wtns }) => wtns.check(path("circuit.r1cs"), bytes, recorder()));
    assert.equal(satisfied, !wire);
  }
  assert.deepEqual(await Promise.all([zkey, key].map(ours.kiln.needsContribution)), [false, false]);
  const template = readFileSync("node_modules/snarkjs/templates/verifier_groth16.sol.ejs", "utf8");
  const contractFrom = (groth16) => ours.zKey.exportSolidityVerifier(zkey, { groth16 });
  assert.match(await contractFrom(template), /contract Groth16Verifier/);
  await assert.rejects(contractFrom("# Vyper"), /leave the template out/);

  /** Proofs are random, so what is compared is their form, and that both sides accept both. */
  const proving = (call) => async (library) => {
    const result = await call(library);
    const { proof, publicSignals } = result;
    assert.ok(await same(({ groth16 }) => groth16.verify(key, publicSignals, proof)));
    await same(({ groth16 }) => groth16.exportSolidityCallData(proof, publicSignals));
    return [shapeOf(result), publicSignals];
  };
  for (const form of forms) {
    await same(({ zKey }) => zKey.exportVerificationKey(form(zkey)));
    await same(proving(({ groth16 }) => groth16.prove(form(zkey), form(witness))));
  }
  await same(proving(({ groth16 }) => groth16.prove(zkey, witness, recorder(), {})));
  await same(proving(({ groth16 }) => {
    return groth16.fullProve(input, forms[3](wasm), zkey, recorder(), { memorySize: 0 }, {});
  }));

  for (const type of ["mem", "bigMem"]) {
    await same(proving(async ({ groth16, wtns }) => {
      const file = { type };
      assert.equal(await wtns.calculate(input, wasm, file), undefined);
      return await groth16.prove(zkey, file);
    }));
  }
  const calculating = (signals, generator = wasm) => async ({ wtns }) => {
    const file = { type: "mem" };
    await wtns.calculate(signals, generator, file);
    await wtns.calculate(signals, generator, "out.wtns");
    return [[...file.data], readFileSync("out.wtns")];
  };
  for (const x of [7n, -7, 2 ** 60, "0x1f", " 5 ", "", true, [[3]], { toString: () => "7" }]) {
    await same(calculating({ ...input, x }));
  }
  for (const x of [1.5, "abc", null, undefined, [1, 2]]) {
    await bothRefuse(calculating({ ...input, x }));
  }
  for (const bad of [{ x: 1 }, { ...input, extra: 1 }, { ...input, determinant: 0 }]) {
    await bothRefuse(({ groth16 }) => groth16.fullProve(bad, wasm, zkey));
  }
  await bothRefuse(({ groth16 }) => groth16.prove(path("absent.zkey"), witness));
  await bothRefuse(({ groth16 }) => groth16.prove(witness, zkey));

  const { proof, publicSignals: signals } = await ours.groth16.prove(zkey, witness);
  const { r } = await ours.curves.getCurveFromName(key.curve);
  const verdicts = [
    [true, signals.map(BigInt), { ...proof, curve: "", protocol: "" }],
    [true, signals, { pi_a: proof.pi_a.slice(0, 2), pi_b: proof.pi_b, pi_c: proof.pi_c }],
    [false, ["1", signals[1]], proof],
    [false, [signals[0], String(BigInt(signals[1]) + r)], proof],
    [false, signals.slice(0, 1), proof],
    [false, signals, { ...proof, pi_a: proof.pi_c }],
    [false, signals, { ...proof, pi_c: ["1", "1", "1"] }],
    [false, signals, { ...proof, pi_a: ["x", "y", "1"] }],
  ];
  for (const [valid, ...claim] of verdicts) {
    const verdict = await same(async ({ groth16 }) => {
      const logger = recorder();
      return [await groth16.verify(key, ...claim, logger), logger.levels];
    });
    assert.equal(verdict[0], valid);
  }

  // snarkjs takes no URL under Node. All at once, each with its own input.
  const places = [zkey, pathToFileURL(zkey), `${served}/${curve}/circuit.zkey`, readFileSync(zkey)];
  const shared = { matrix: [1, 0, 0, 1], determinant: 1 };
  const results = await Promise.all(
    places.map((place, x) =>
      ours.groth16.fullProve(
        Object.assign(shared, { x }),
        new URL(`${served}/${curve}/circuit.wasm`),
        place,
      )
    ),
  );
  assert.deepEqual(results.map(({ publicSignals }) => publicSignals[0]), ["2", "3", "10", "29"]);

  // The second curve's key takes the place of the first's.
  copyFileSync(zkey, "changing.zkey");
  await proving(({ groth16 }) => groth16.prove("changing.zkey", witness))(ours);
  const logged = [];
  await ours.groth16.prove("changing.zkey", witness, { debug: (line) => logged.push(line) });
  assert.ok(logged.length > 0 && !logged.includes("loading the key"));

  await same(async ({ curves }) => {
    const found = await curves.getCurveFromName(curve);
    const others = [await curves.getCurveFromR(found.r), await curves.getCurveFromQ(found.q)];
    await found.terminate();
    return [found.name, String(found.q), String(found.r), others.map(({ name }) => name)];
  });
}

assert.deepEqual(Object.keys(ours), [...Object.keys(theirs), "kiln"].sort());
const supported = new RegExp(
  "^(curves|groth16)\\.|^wtns\\.(?!debug)|^r1cs\\.info$|^powersOfTau\\.(new|contribute|prepare)|" +
    "^zKey\\.(export(VerificationKey|Solidity)|new|contribute|beacon|verify)",
);
for (const [group, members] of Object.entries(theirs)) {
  assert.deepEqual(Object.keys(ours[group]).sort(), Object.keys(members).sort());
  for (const name of Object.keys(members).filter((name) => !supported.test(`${group}.${name}`))) {
    assert.throws(() => ours[group][name](), new RegExp(`${group}.${name} is not part of Kiln`));
  }
}
await assert.rejects(
  async () => (await ours.curves.getCurveFromName("bn128")).G1,
  /not part of Kiln/,
);
