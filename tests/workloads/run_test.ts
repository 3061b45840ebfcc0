import { assertEquals, assertMatch, assertRejects } from "@std/assert";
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

Deno.test("runWorkload checks its options, and tells onProgress what it tells progress", async () => {
  const gpu = await testGpu();
  const keys = {
    workload: "selfplay",
    max_moves: 2,
    search: { simulations: 64, max_nodes: 50_000, evaluator: "rollout" },
  };
  for (
    const [options, text] of [
      [{ onProgres: () => {} }, 'did you mean "onProgress"'],
      [{ signal: true }, "signal must be an AbortSignal"],
      [{ progress: () => {} }, "progress must be an object with the methods"],
    ] as const
  ) await assertRejects(() => runWorkload(gpu, keys, options as object), InputError, text);

  const [lines, told]: string[][] = [[], []];
  const { games, cutOffGames } = await runWorkload(gpu, keys, {
    progress: { status: (line) => lines.push(`status ${line}`), log(): void {} },
    onProgress: ({ kind, line }) => told.push(`${kind} ${line}`),
  });
  assertMatch(told.at(-1)!, /^status game 1, move 2: /);
  assertEquals(told, lines);
  const [{ black, white, cutOff }] = games as Record<string, number | boolean>[];
  assertEquals([Number(black) + Number(white), cutOff, cutOffGames], [6, true, 1]);
});
