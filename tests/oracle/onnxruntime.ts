import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import type { OracleBatch } from "../../src/oracle/mod.ts";

const SCRIPT = fileURLToPath(new URL("../peers/oracle_ort.mjs", import.meta.url));

/**
 * onnxruntime-web in a Node process, or the onnxruntime-node in the folder `native`, with a model and
 * a batch loaded. The batch needs a mask.
 */
export function startOnnxRuntime(
  model: Uint8Array,
  { length, tokens, mask, actions }: OracleBatch,
  native?: string,
) {
  const child = spawn("node", [SCRIPT, ...native ? [native] : []], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const closed = once(child, "close");
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const job = {
    model: Buffer.from(model).toString("base64"),
    length,
    tokens: Array.from(tokens),
    mask: Array.from(mask!),
    actions: Array.from(actions),
  };
  child.stdin.write(`${JSON.stringify(job)}\n`);
  return {
    async run(): Promise<{ q: number[]; value: number[] }> {
      child.stdin.write("run\n");
      const { value, done } = await lines.next();
      if (done) throw new Error("ONNX Runtime ended without an answer");
      return JSON.parse(value);
    },
    async [Symbol.asyncDispose]() {
      child.stdin.end();
      await closed;
    },
  };
}
