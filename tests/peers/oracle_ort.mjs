// Runs the oracle's model on onnxruntime-web's wasm back end, on every core.
// The first line of input is JSON with a model (base64) and a batch. Each later line runs the batch,
// and is answered with a line of JSON.
import { Buffer } from "node:buffer";
import { availableParallelism } from "node:os";
import process from "node:process";
import { createInterface } from "node:readline";
import { env, InferenceSession, Tensor } from "onnxruntime-web";
import { buildOnnx } from "./oracle_onnx.mjs";

async function open({ model, length, tokens, mask, actions }) {
  env.wasm.numThreads = availableParallelism();
  const rows = mask.length / length;
  const sizes = { rows, length, actions: actions.length / rows };
  const session = await InferenceSession.create(buildOnnx(Buffer.from(model, "base64"), sizes), {
    executionProviders: ["wasm"],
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
