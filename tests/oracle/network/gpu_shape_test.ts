/** What the oracle does for a real GPU's sake: short submissions, shared tiles and f16 weights. */
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { InputError } from "../../../src/gpu/mod.ts";
import { writeSafetensors } from "../../../src/oracle/formats/write_safetensors.ts";
import { Oracle } from "../../../src/oracle/mod.ts";
import { halvesOf } from "../../../src/oracle/network/halves.ts";
import { randomBatch, randomModel, randomTensors } from "../../../src/oracle/random_inputs.ts";
import { seededRandom } from "../../../src/runtime/random.ts";
import { kernelTest, longKernelTest, openTestGpu, testGpu } from "../../support/gpu.ts";
import { watchTraffic } from "../../support/traffic.ts";
import { assertClose, twin } from "../twin.ts";

/** Wider than a workgroup's tile of columns, and with more heads than it has chunks. */
const SHAPE = { vocabularies: [3, 5], width: 72, heads: 9, layers: 2, feedForward: 132 };
const MODEL = randomModel(SHAPE, 1);
const BATCH = {
  ...randomBatch(SHAPE.vocabularies, { length: 75, decisions: 1, worlds: 2, actions: 5 }, 1),
  mask: undefined,
  perWorld: true,
};

for (const workgroupMemory of [false, true]) {
  const form = workgroupMemory ? "shared" : "private";
  longKernelTest(
    `oracle: with ${form} tiles, a pass is cut into submissions of bounded work`,
    async () => {
      const productsPerSubmission = 2 ** 20;
      const oracle = { workgroupMemory, productsPerSubmission, tileRows: 8, tileColumns: 8 };
      using gpu = await openTestGpu({ profile: { joinSubmissions: false, oracle } });
      using loaded = await Oracle.load(gpu, MODEL, { passTokens: 152 });
      using traffic = watchTraffic(gpu);
      assertClose(await loaded.query(BATCH), twin(MODEL, BATCH));
      const { width, feedForward } = SHAPE;
      const firstLayer = 150 * (width ** 2 + 2 * width * feedForward + 2 * 75 * width);
      const submissions = traffic.log.filter((event) => event === "submit").length;
      assert(submissions > firstLayer / productsPerSubmission, `${submissions} submissions`);
    },
  );
}

kernelTest("oracle: f16 weights are the nearest there are", () => {
  const random = seededRandom(1);
  const edges = [
    0,
    -0,
    65_504,
    2 ** -24,
    2 ** -25,
    3 * 2 ** -25,
    2049,
    2051,
    2047.9,
    2 ** -14 - 2 ** -26,
  ];
  const others = Array.from(
    { length: 9999 },
    () => (random() / 2 ** 31 - 1) * 2 ** (random() % 42 - 27),
  );
  const values = Float32Array.from([...edges, ...others]);
  assertEquals([...halvesOf(values)], [...new Uint16Array(Float16Array.from(values).buffer)]);
  assertThrows(() => halvesOf(Float32Array.of(-70_000)), InputError, "use f32");
});

longKernelTest(
  "oracle: with f16 weights it answers as the twin does, to their precision",
  async () => {
    const gpu = await testGpu();
    using oracle = await Oracle.load(gpu, MODEL, { passTokens: 152, weights: "f16" });
    const [found, expected] = [await oracle.query(BATCH), twin(MODEL, BATCH)];
    assertClose(found, expected, 5e-3);
    assertThrows(() => assertClose(found, expected, 1e-5), Error);

    const tensors = randomTensors(SHAPE, 1);
    const [, { data }] = Object.entries(tensors).find(([name]) => name.endsWith("linear1.weight"))!;
    (data as Float32Array)[0] = 1e5;
    const large = writeSafetensors(tensors, { heads: "9" });
    await assertRejects(
      () => Oracle.load(gpu, large, { weights: "f16" }),
      InputError,
      "beyond f16",
    );
    await assertRejects(
      () => Oracle.load(gpu, MODEL, { weights: "f8" as "f16" }),
      InputError,
      "f32, f16",
    );
  },
);
