// usage: node ceremony.mjs PEERS FIXTURE
// A whole ceremony by the MIT-only package, with real snarkjs as the judge.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";
import * as ours from "snarkjs";

const [peers, fixture] = process.argv.slice(2);
const theirs = createRequire(join(peers, "deno.json"))("snarkjs");
const r1cs = join(fixture, "circuit.r1cs");
const ENTROPY = "a phrase that no log may hold";
const lines = [];
const note = (line) => lines.push(line);
const logger = { debug: note, info: note, warn: note, error: note };

/** Both must give the same result and file, and Kiln must log each hash as snarkjs does. */
async function same(call) {
  const [mine, peer] = [{ type: "mem" }, { type: "mem" }];
  const result = await call(ours, mine, logger);
  const info = (line) => assert.ok(!/hash/i.test(line) || lines.includes(line), line);
  assert.deepEqual(result, await call(theirs, peer, { debug() {}, info }));
  assert.deepEqual(mine.data, peer.data);
  return mine;
}

const fresh = await same(async ({ powersOfTau, curves }, ...rest) =>
  powersOfTau.newAccumulator(await curves.getCurveFromName("bn128"), 3, ...rest)
);
const powers = { type: "bigMem" };
await ours.powersOfTau.contribute(fresh, powers, "first", ENTROPY, logger);
assert.ok(await theirs.powersOfTau.verify(powers));
const ptau = await same(({ powersOfTau }, ...rest) => powersOfTau.preparePhase2(powers, ...rest));
const first = await same(({ zKey }, ...rest) => zKey.newZKey(r1cs, ptau, ...rest));

const path = "ceremony/second.zkey";
const fractions = [];
const onProgress = ({ fraction }) => fractions.push(fraction);
const hash = await ours.zKey.contribute(first, path, "second", undefined, logger, { onProgress });
assert.deepEqual([hash.length, Math.min(...fractions), Math.max(...fractions)], [64, 0, 1]);
const last = await same(({ zKey }, output, logger) =>
  zKey.beacon(path, output, "last", "0a0b", 10, logger)
);
assert.ok(await theirs.zKey.verifyFromR1cs(r1cs, ptau, last));
assert.equal(await ours.zKey.verifyFromInit(first, ptau, last, logger), true);
assert.equal(lines.at(-1), "ZKey Ok!");
const foreign = join(fixture, "circuit.zkey");
assert.equal(await ours.zKey.verifyFromR1cs(r1cs, ptau, foreign, logger), false);
assert.match(lines.at(-1), /^INVALID: /);
assert.ok(!lines.join().includes(ENTROPY));

// A call that fails leaves its output as it was.
const before = readFileSync(path);
const stop = new AbortController();
const stopping = { signal: stop.signal, onProgress: () => stop.abort() };
await assert.rejects(ours.zKey.contribute(first, path, "", ENTROPY, null, stopping), {
  name: "AbortError",
});
await assert.rejects(ours.zKey.newZKey(r1cs, powers, path), /prepare/);
await assert.rejects(ours.powersOfTau.preparePhase2(powers, path), /would overwrite/);
assert.deepEqual([readdirSync("ceremony"), readFileSync(path)], [["second.zkey"], before]);
await globalThis.curve_bn128.terminate();
