// Runs the oracle's model on every core: on onnxruntime-web's wasm back end, or natively if the
// argument is the folder of onnxruntime-node.
// The first line of input is JSON with a model (base64) and a batch. Each later line runs the batch,
// and is answered with a line of JSON.
import { Buffer } from "node:buffer";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import process from "node:process";
import { createInterface } from "node:readline";
import { buildOnnx } from "./oracle_onnx.mjs";

const [native] = process.argv.slice(2);
const { env, InferenceSession, Tensor } = native
  ? createRequire(import.meta.url)(native)
  : await import("onnxruntime-web");

async function open({ model, length, tokens, mask, actions }) {
  env.wasm.numThreads = availableParallelism();
  const rows = mask.length / length;
  const sizes = { rows, length, actions: actions.length / rows };
  const session = await InferenceSession.create(buildOnnx(Buffer.from(model, "base64"), sizes), {
    executionProviders: [native ? "cpu" : "wasm"],
    intraOpNumThreads: availableParallelism(),
    graphOptimizationLevel: "all",
  });
  const feeds = {
    tokens: new Tensor(Int32Array.from(tokens), [rows, length, tokens.length / mask.length]),
    mask: new Tensor(Float32Array.from(mask), [rows, length]),
    actions: new Tensor(Int32Array.from(actions), [rows, sizes.actions]),
  };
  return () => session.run(feeds);
}

let run;
for await (const line of createInterface({ input: process.stdin })) {
  if (run) {
    const { q, value } = await run();
    console.log(JSON.stringify({ q: [...q.data], value: [...value.data] }));
  } else run = await open(JSON.parse(line));
}
process.exit();
