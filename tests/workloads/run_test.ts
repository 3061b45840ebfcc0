import { assertEquals, assertRejects } from "@std/assert";
import { InputError, runWorkload } from "../../src/workloads/mod.ts";
import { assertProofIn, signalsFor, writeInputs } from "../groth16/pipeline/support.ts";
import { fixturePath } from "../groth16/support.ts";
import { testGpu } from "../support/gpu.ts";
import { scratchFolder } from "../support/tasks.ts";

Deno.test("a program runs a parsed workload file, whose paths start from its folder", async () => {
  using folder = scratchFolder();
  writeInputs(folder.file("in"), 1);
  const [zkey, wasm] = [fixturePath("circuit.zkey"), fixturePath("circuit.wasm")];
  const file = Object.freeze({ workload: "pipeline", zkey, wasm, inputs: "in", output: "out" });
  const gpu = await testGpu();
  const { workload, proved } = await runWorkload(gpu, file, { folder: folder.path });
  assertEquals([workload, proved], ["pipeline", 1]);
  await assertProofIn(folder.file("out"), 0, signalsFor(0));
  await assertRejects(() => runWorkload(gpu, { ...file, retrys: 1 }), InputError, '"retries"');
  await assertRejects(() => runWorkload(gpu, { worklod: "msm" }), InputError, '"workload"');
});
