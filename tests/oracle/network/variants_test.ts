import { assertEquals, assertRejects } from "@std/assert";
import { InputError, Oracle } from "../../../src/oracle/mod.ts";
import { randomBatch, randomTensors } from "../../../src/oracle/random_inputs.ts";
import { writeSafetensors } from "../../../src/oracle/formats/write_safetensors.ts";
import { kernelTest, longKernelTest, testGpu } from "../../support/gpu.ts";
import { BATCH, variantModel, VARIANTS, wave } from "../fixture.ts";
import { assertClose, twin } from "../twin.ts";

async function assertMatchPyTorch(variants: typeof VARIANTS) {
  for (const variant of variants) {
    const model = variantModel(variant);
    assertClose(twin(model, BATCH), variant.expected, 1e-5);
    const results = [];
    for (const synchronous of [false, true]) {
      using oracle = await Oracle.load(await testGpu(), model, { passTokens: 40, synchronous });
      results.push(...await Array.fromAsync(oracle.stream([BATCH, BATCH])));
    }
    assertClose(results[0], variant.expected);
    for (const result of results) assertEquals(result, results[0]);
  }
}

kernelTest(
  "oracle: the first and the last kind of encoder match PyTorch, pipelined or not",
  async () => {
    assertEquals(VARIANTS.length, 48);
    await assertMatchPyTorch([VARIANTS[0], VARIANTS[47]]);
  },
);

longKernelTest(
  "oracle: so do all the other kinds",
  () => assertMatchPyTorch(VARIANTS.slice(1, 47)),
);

kernelTest("oracle: positions go through a looked-up first layer, and bound a world", async () => {
  const shape = { vocabularies: [3, 5], width: 32, heads: 2, layers: 3, feedForward: 70 };
  const tensors = { ...randomTensors(shape, 1), pos_embed: wave([1, 13, 32], 3) };
  const model = writeSafetensors(tensors, { heads: "2" });
  using oracle = await Oracle.load(await testGpu(), model, { passTokens: 64 });
  const batch = (length: number) =>
    randomBatch(shape.vocabularies, { length, decisions: 2, worlds: 3, actions: 4 }, 1);
  assertClose(await oracle.query({ ...batch(13), perWorld: true }), twin(model, batch(13)));
  await assertRejects(() => oracle.query(batch(14)), InputError, "from 1 to 13");
});
