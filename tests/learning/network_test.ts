import { assert, assertEquals, assertRejects } from "@std/assert";
import PIG from "../../examples/pig.ts";
import { Forest, GameError, InputError, Network, UsageError } from "../../mod.ts";
import { encodingOf } from "../../src/learning/network/encoding.ts";
import { readModel, writeModel } from "../../src/learning/network/model_file.ts";
import { randomWeights } from "../../src/learning/network/weights.ts";
import { readSafetensors } from "../../src/oracle/formats/safetensors.ts";
import { writeSafetensors } from "../../src/oracle/formats/write_safetensors.ts";
import { kernelTest, openTestGpu, testGpu } from "../support/gpu.ts";
import { assertSurvivesMutation } from "../support/mutate.ts";
import { readProjectBytes } from "../support/platform.ts";
import pyTorch from "./fixtures/pig.json" with { type: "json" };
import { edited, NOUGHTS } from "./games.ts";
import * as twin from "./twin.ts";

function assertNear(found: number, expected: number) {
  assert(Math.abs(found - expected) < 1e-5, `expected ${expected}, found ${found}`);
}

kernelTest(
  "a stored model of version 1 gives what examples/network.py gave in PyTorch",
  async () => {
    const [gpu, model] = [
      await testGpu(),
      await readProjectBytes("tests/learning/fixtures/pig.safetensors"),
    ];
    using evaluator = await Network.load(gpu, PIG, model);
    assertEquals(evaluator.save(), model);
    using forest = await Forest.create(gpu, PIG, {
      evaluator,
      roots: pyTorch.length,
      simulations: 1,
    });
    await forest.reset(pyTorch.map(({ state }) => Uint32Array.from(state)));
    (await forest.search()).forEach(({ estimate, moves }, root) => {
      assertNear(estimate!, pyTorch[root].values[0]);
      const priors = twin.softmax(pyTorch[root].logits, [true, true]);
      for (const { action, prior } of moves!) assertNear(prior, priors[action]);
    });
  },
);

kernelTest(
  "more leaves than a texture has rows, or a pass, get the twin's priors and values",
  async () => {
    // A pass then takes 8,400 leaves of this network's 805 weights.
    const { base, oracle } = (await testGpu()).profile;
    using gpu = await openTestGpu({
      profile: { base, oracle: { ...oracle, productsPerSubmission: 8400 * 805 } },
    });
    const encoding = await encodingOf(gpu, NOUGHTS);
    assertEquals([encoding.numbering, encoding.inputs.length], [[0], 18]);
    const weights = randomWeights(encoding, { width: 4, depth: 1 }, 2);
    weights.at(-1)!.weight.forEach((weight, i, all) => all[i] = 20 * weight);
    using evaluator = await Network.load(gpu, NOUGHTS, writeModel(encoding, weights));
    const roots = 16_700;
    using forest = await Forest.create(gpu, NOUGHTS, {
      evaluator,
      roots,
      simulations: 1,
      considered: 1,
    });
    const cellsAt = (root: number) => [root % 9, (root % 9 + 1 + root % 7) % 9];
    await forest.reset(
      Array.from(
        { length: roots },
        (_, root) => Uint32Array.from(cellsAt(root), (cell) => 1 << cell),
      ),
    );
    const expected = Array.from({ length: 63 }, (_, root) => {
      const cells = Array.from({ length: 9 }, (_, cell) => 1 + cellsAt(root).indexOf(cell));
      const heads = twin.forward(
        weights,
        twin.inputsFor(encoding.inputs, cells.flatMap((cell, i) => [i, cell])),
      ).at(-1)!;
      return {
        value: twin.sigmoid(heads[0]),
        priors: twin.softmax(
          heads.slice(4),
          cells.map((cell) => cell === 0),
        ),
      };
    });
    (await forest.search()).forEach(({ estimate, moves }, root) => {
      assertNear(estimate!, expected[root % 63].value);
      for (const { action, prior } of moves!) assertNear(prior, expected[root % 63].priors[action]);
    });
  },
);

kernelTest(
  "a model outlasts a new name or playout, and is refused for any other game",
  async () => {
    const gpu = await testGpu();
    using network = await Network.create(gpu, NOUGHTS, { width: 4 });
    const model = network.save();
    const renamed = edited(
      NOUGHTS,
      "seed: u32) -> f32 { return 0.5",
      "seed: u32) -> f32 { return 0.4",
    );
    using same = await Network.load(
      gpu,
      { ...renamed, shader: { ...renamed.shader, name: "oxo" } },
      model,
    );
    assertEquals(same.shape, { width: 4, depth: 2 });

    const misere = edited(NOUGHTS, "select(0.5, 0.0, lost(s))", "select(0.5, 1.0, lost(s))");
    const swapped = edited(
      NOUGHTS,
      "((s.own >> cell) & 1u) + 2u *",
      "2u * ((s.own >> cell) & 1u) +",
    );
    for (const game of [misere, swapped, { ...NOUGHTS, start: Uint32Array.of(0, 1) }]) {
      await assertRejects(
        () => Network.load(gpu, game, model),
        InputError,
        "another version of noughts.wgsl",
      );
    }
    await assertRejects(
      () => Network.load(gpu, PIG, model),
      InputError,
      "made for noughts.wgsl, not pig.wgsl: its players",
    );
    const options = { evaluator: network, roots: 1 };
    await assertRejects(() => Forest.create(gpu, misere, options), InputError, "another version");
    using forest = await Forest.create(gpu, NOUGHTS, { ...options, state: new Uint32Array(2) });
    network[Symbol.dispose]();
    await assertRejects(() => forest.search(), UsageError, "disposed of");
  },
);

kernelTest(
  "a damaged model, and a game past a network's limits, get an error that says why",
  async () => {
    const gpu = await testGpu();
    const encoding = await encodingOf(gpu, NOUGHTS);
    const model = writeModel(encoding, randomWeights(encoding, { width: 4 }, 1));
    const { tensors, metadata } = readSafetensors(model);
    const own = Object.fromEntries(
      [...tensors].map(([name, { bytes, ...rest }]) => [name, { ...rest, data: bytes }]),
    );
    const floats = (...data: number[]) => ({
      dtype: "F32",
      shape: [data.length],
      data: Float32Array.from(data),
    });
    const { "blocks.1.down.bias": _, ...fewer } = own;
    for (
      const [changed, facts, message] of [
        [own, { version: "2" }, "version 2"],
        [own, { kind: "kiln-training-games" }, "expected a model"],
        [fewer, {}, '"blocks.1.down.bias" is missing'],
        [{ ...own, "value.bias": floats(NaN) }, {}, '"value.bias" has a NaN'],
        [{ ...own, "policy.bias": floats(0, 0) }, {}, "shape [2], expected [9]"],
        [{ ...own, "norm.weight": floats(1) }, {}, '"norm.weight" is no part'],
        [{ ...own, "inputs.value": own["inputs.mask"] }, {}, "not the observation's"],
      ] as const
    ) {
      const file = writeSafetensors(changed, { ...metadata as object, ...facts });
      await assertRejects(() => Network.load(gpu, NOUGHTS, file), InputError, message);
    }
    await assertSurvivesMutation(model, (bytes) => readModel(bytes, encoding));

    for (
      const [observation, message] of [
        [undefined, 'a network needs the game\'s "observation"'],
        [{ tokens: 4096, vocabularies: [2, 2, 2] }, "8192 features in all"],
        [{ tokens: 300, vocabularies: [300, 32] }, "makes 9300 inputs"],
        [{ tokens: 9, vocabularies: [9] }, "makes 0 inputs"],
      ] as const
    ) {
      await assertRejects(
        () => Network.create(gpu, { ...NOUGHTS, observation }),
        GameError,
        message,
      );
    }
    await assertRejects(() => Network.create(gpu, NOUGHTS, { width: 257 }), InputError, "width");
  },
);
