/**
 * The oracle beside ONNX Runtime. ONNXRUNTIME_NODE names the folder of the npm package
 * onnxruntime-node, and without it the native peer is left out.
 */
import { resolve } from "node:path";
import { Gpu } from "../../src/gpu/mod.ts";
import { Oracle } from "../../src/oracle/mod.ts";
import { randomBatch, randomModel, SAMPLE_VOCABULARIES } from "../../src/oracle/random_inputs.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { startOnnxRuntime } from "../../tests/oracle/onnxruntime.ts";
import { assertClose } from "../../tests/oracle/twin.ts";

quietenMesa();
const vocabularies = SAMPLE_VOCABULARIES;
const model = randomModel({ vocabularies, width: 256, heads: 8, layers: 6, feedForward: 512 }, 1);
const padded = randomBatch(vocabularies, { length: 32, decisions: 1, worlds: 100, actions: 7 }, 1);
// Kiln skips padding and the peers cannot, so there is none.
const batch = { ...padded, mask: new Uint8Array(padded.mask!.length).fill(1) };
const oracle = await Oracle.load(await Gpu.open(), model);
const ask = (): ReturnType<Oracle["query"]> => oracle.query({ ...batch, perWorld: true });
const runs = { group: "Oracle: width 256, 6 layers, 100 worlds of 32 tokens", n: 10, warmup: 1 };

const native = Deno.env.get("ONNXRUNTIME_NODE");
const peers: [name: string, folder?: string][] = [["onnxruntime-web, wasm on every core"]];
if (native) peers.unshift(["onnxruntime-node, native on every core", resolve(native)]);

for (const [index, [name, folder]] of peers.entries()) {
  // A peer ends with this process, when its input closes.
  const peer = startOnnxRuntime(model, batch, folder);
  // Both must compute the same thing. This also gets compilation out of the way on both sides.
  assertClose(await ask(), await peer.run(), 1e-4);
  Deno.bench(name, { ...runs, baseline: index === 0 }, async () => {
    await peer.run();
  });
}

Deno.bench("Kiln", runs, async () => {
  await ask();
});
