import { assert, assertEquals, assertRejects } from "@std/assert";
import { InputError } from "../../../src/gpu/mod.ts";
import { writeSafetensors } from "../../../src/oracle/formats/write_safetensors.ts";
import { Oracle, type OracleShape } from "../../../src/oracle/mod.ts";
import {
  randomBatch,
  randomModel,
  randomTensors,
  SAMPLE_VOCABULARIES,
} from "../../../src/oracle/random_inputs.ts";
import { seededRandom } from "../../../src/runtime/random.ts";
import { kernelTest, longKernelTest, openTestGpu, testGpu } from "../../support/gpu.ts";
import { BATCH, edited, MODEL, PYTORCH, sampleBatch } from "../fixture.ts";
import { assertClose, twin, twinMoments } from "../twin.ts";

const FIXTURE_SHAPE = {
  vocabularies: SAMPLE_VOCABULARIES,
  width: 18,
  heads: 3,
  layers: 2,
  feedForward: 21,
};

kernelTest("oracle: the host twin matches PyTorch", () => {
  assertClose(twin(MODEL, BATCH), PYTORCH, 3e-6);
});

kernelTest("oracle: the device matches PyTorch", async () => {
  using oracle = await Oracle.load(await testGpu(), MODEL);
  assertEquals(oracle.shape, FIXTURE_SHAPE);
  assertClose(await oracle.query(BATCH), PYTORCH);
});

longKernelTest(
  "oracle: so do the largest tiles and workgroups, in a submission for each pass",
  async () => {
    const largest = { workgroupSize: 256, tileRows: 16, tileColumns: 16 };
    using gpu = await openTestGpu({ profile: { joinSubmissions: false, oracle: largest } });
    using oracle = await Oracle.load(gpu, MODEL, { passTokens: 25 });
    assertClose(await oracle.query(BATCH), PYTORCH);
  },
);

const SHAPES: [string, OracleShape][] = [
  ["every size 1", { vocabularies: [1], width: 1, heads: 1, layers: 1, feedForward: 1 }],
  ["a first layer that is looked up", {
    vocabularies: [3, 5],
    width: 32,
    heads: 2,
    layers: 3,
    feedForward: 70,
  }],
  ["one layer, with heads of several chunks", {
    vocabularies: [4, 2],
    width: 74,
    heads: 2,
    layers: 1,
    feedForward: 5,
  }],
  ["a table taller than a texture", {
    vocabularies: [9000, 11_000],
    width: 7,
    heads: 7,
    layers: 2,
    feedForward: 8192,
  }],
];

for (const [name, shape] of SHAPES) {
  (name.includes("several chunks") ? longKernelTest : kernelTest)(
    `oracle: matches the twin with ${name}`,
    async () => {
      const model = randomModel(shape, 1);
      using oracle = await Oracle.load(await testGpu(), model, { passTokens: 70 });
      for (
        const [length, decisions, worlds, actions] of [[1, 1, 1, 1], [13, 3, 4, 5], [70, 1, 2, 0]]
      ) {
        const batch = randomBatch(
          shape.vocabularies,
          { length, decisions, worlds, actions },
          length,
        );
        assertClose(await oracle.query({ ...batch, perWorld: true }), twin(model, batch));
      }
    },
  );
}

kernelTest("oracle: takes any mask, and reads padding as PyTorch does", async () => {
  using oracle = await Oracle.load(await testGpu(), MODEL);
  const random = seededRandom(3);
  const batch = sampleBatch(3, { worlds: 20 });
  const mask = new Uint8Array(40 * 9).map(() => Number(random() % 3 === 0));
  for (let row = 0; row < 40; row++) mask[9 * row + random() % 9] = 1;
  const actions = Array.from(batch.actions, () => random() % 9);
  assert(mask.some((flag, i) => i % 9 === 0 && flag === 0), "some token 0 is padding");
  for (
    const change of [{ mask, actions }, {
      mask: undefined,
      weights: undefined,
      decisions: undefined,
    }]
  ) {
    assertClose(await oracle.query({ ...batch, ...change }), twin(MODEL, { ...batch, ...change }));
  }
});

kernelTest("oracle: attention scores far beyond the range of exp stay finite", async () => {
  const model = edited(MODEL, (tensors) => {
    const bias = new Float32Array(
      tensors["transformer.layers.0.self_attn.in_proj_bias"].data.buffer,
    );
    bias.fill(8, 0, 6).fill(-8, 6, 12).fill(8, 18, 30);
  });
  using oracle = await Oracle.load(await testGpu(), model);
  assertClose(await oracle.query(BATCH), twin(model, BATCH), 1e-4);
});

kernelTest("oracle: reads F16 and BF16 weights", async () => {
  const [narrow, widened] = [randomTensors(FIXTURE_SHAPE, 5), randomTensors(FIXTURE_SHAPE, 5)];
  Object.entries(widened).forEach(([name, { shape, data }], index) => {
    const [floats, words] = [data as Float32Array, new Uint32Array(data.buffer)];
    if (index % 2) {
      narrow[name] = { dtype: "F16", shape, data: new Float16Array(floats) };
      floats.set(floats.map(Math.f16round));
    } else {
      narrow[name] = { dtype: "BF16", shape, data: Uint16Array.from(words, (word) => word >>> 16) };
      words.set(words.map((word) => word & 0xffff0000));
    }
  });
  using oracle = await Oracle.load(await testGpu(), writeSafetensors(narrow), { heads: 3 });
  assertClose(await oracle.query(BATCH), twin(writeSafetensors(widened, { heads: "3" }), BATCH));
});

kernelTest("oracle: the histogram holds each bin's share of the weight", async () => {
  using oracle = await Oracle.load(await testGpu(), MODEL);
  const batch = sampleBatch(4, { worlds: 70 });
  const sorted = (await oracle.query(batch)).q!.toSorted();
  // A tenth of the values lie beyond each end.
  const [min, max] = [sorted[56] - 1e-3, sorted[504] + 1e-3];
  for (const bins of [45, 1, 3]) {
    const { q, histogram } = await oracle.query({ ...batch, histogram: { bins, min, max } });
    const indicators = [...q!].flatMap((value) => {
      const bin = Math.min(Math.max(Math.floor((value - min) / (max - min) * bins), 0), bins - 1);
      return Array.from({ length: bins }, (_, each) => Number(each === bin));
    });
    assertClose({ histogram }, { histogram: twinMoments(indicators, 140, batch).mean }, 1e-6);
  }
});

kernelTest(
  "oracle: reduces more worlds, and more cells, than a loop or a dispatch may count",
  async () => {
    const shape = { vocabularies: [50], width: 4, heads: 1, layers: 1, feedForward: 4 };
    using oracle = await Oracle.load(await testGpu(), randomModel(shape, 2));
    for (
      const sizes of [{ decisions: 1, worlds: 70_000, actions: 1 }, {
        decisions: 700,
        worlds: 2,
        actions: 99,
      }]
    ) {
      const batch = randomBatch(shape.vocabularies, { length: 1, ...sizes }, 2);
      const result = await oracle.query({ ...batch, perWorld: true });
      assertClose(result, twinMoments(result.q!, result.value!.length, batch));
      const lastRow = { length: 1, tokens: [batch.tokens[batch.tokens.length - 1]], actions: [] };
      assertClose({ value: result.value!.slice(-1) }, {
        value: twin(randomModel(shape, 2), lastRow).value,
      });
    }
  },
);

longKernelTest(
  "oracle: the longest world attends to its last key, and a longer one is refused",
  async () => {
    const shape = { vocabularies: [2], width: 256, heads: 1, layers: 1, feedForward: 4 };
    const model = randomModel(shape, 6);
    using gpu = await openTestGpu({
      profile: { base: (await testGpu()).profile.base, loopTurns: 60_000 },
    });
    using oracle = await Oracle.load(gpu, model);
    // Attention sees only the proportions of the tokens, so 3,692 of them must act like two.
    const world = (length: number) => ({
      length,
      tokens: new Uint8Array(length).fill(1, length / 2),
      actions: [length - 1],
    });
    assertClose(
      await oracle.query({ ...world(3692), perWorld: true }),
      twin(model, world(2)),
      1e-4,
    );
    await assertRejects(() => oracle.query(world(3693)), InputError, "from 1 to 3692");
  },
);
