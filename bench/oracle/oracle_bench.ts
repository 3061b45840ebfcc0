import { Gpu } from "../../src/gpu/mod.ts";
import { Oracle } from "../../src/oracle/mod.ts";
import { randomBatch, randomModel, SAMPLE_VOCABULARIES } from "../../src/oracle/random_inputs.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { startOnnxRuntime } from "../../tests/oracle/onnxruntime.ts";
import { assertClose } from "../../tests/oracle/twin.ts";

quietenMesa();
const vocabularies = SAMPLE_VOCABULARIES;
const model = randomModel({ vocabularies, width: 256, heads: 8, layers: 6, feedForward: 512 }, 1);
const batch = randomBatch(vocabularies, { length: 32, decisions: 1, worlds: 100, actions: 7 }, 1);
const oracle = await Oracle.load(await Gpu.open(), model);
// The peer ends with this process, when its input closes.
const peer = startOnnxRuntime(model, batch);

// Both must compute the same thing. This also gets compilation out of the way on both sides.
const ask = (): ReturnType<Oracle["query"]> => oracle.query({ ...batch, perWorld: true });
assertClose(await ask(), await peer.run(), 1e-4);

const runs = { group: "Oracle: width 256, 6 layers, 100 worlds of 32 tokens", n: 10, warmup: 1 };

Deno.bench("onnxruntime-web, wasm on every core", { ...runs, baseline: true }, async () => {
  await peer.run();
});

Deno.bench("Kiln", runs, async () => {
  await ask();
});
