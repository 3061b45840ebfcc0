// usage: node hybrid_keys.mjs
// The hybrid package's calls for keys. What it says on standard error is for the caller to check.
import assert from "node:assert/strict";
import { curves, powersOfTau } from "snarkjs";
import * as original from "snarkjs-original";

const curve = await curves.getCurveFromName("bn128");
const [mine, peer, next] = [{ type: "mem" }, { type: "mem" }, { type: "mem" }];
assert.deepEqual(
  [await powersOfTau.newAccumulator(curve, 2, mine), mine.data],
  [await original.powersOfTau.newAccumulator(curve, 2, peer), peer.data],
);
await powersOfTau.contribute(mine, next, "first", "some text");
assert.ok(await powersOfTau.verify(next));

// Kiln has no power 0, and snarkjs has.
await assert.rejects(powersOfTau.newAccumulator(curve, 0, next, null, { prover: "kiln" }), /power/);
assert.equal((await powersOfTau.newAccumulator(curve, 0, next)).length, 64);

const [stop, unwritten] = [new AbortController(), { type: "mem" }];
const stopping = { signal: stop.signal, onProgress: () => stop.abort() };
await assert.rejects(powersOfTau.newAccumulator(curve, 2, unwritten, null, stopping), {
  name: "AbortError",
});
assert.equal(unwritten.data, undefined);
await curve.terminate();
