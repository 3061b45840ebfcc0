/**
 * The oracle's known answer. The kernels are compiled for a model's width, heads, features and
 * activation, so a random model of one thin layer with the same runs the very kernels that it will.
 */
import type { Gpu } from "../gpu/gpu.ts";
import { expectClose, selfTest } from "../gpu/selftest.ts";
import { Launcher } from "./batching/launcher.ts";
import { packBatch } from "./batching/pack.ts";
import { Workspace } from "./batching/workspace.ts";
import { featureCount, type Model, readModel } from "./formats/model.ts";
import { writeSafetensors } from "./formats/write_safetensors.ts";
import { loadNetwork } from "./network/network.ts";
import type { Precision } from "./network/textures.ts";
import { randomTensors } from "./random_inputs.ts";
import { referenceScores } from "./reference.ts";

/** Attention takes four keys at a time, so its running softmax has to join two sets. */
const LENGTH = 7;
const SHARES = [0.75, 0.25];
/** The host's weights are not rounded. */
const TOLERANCES = { f32: 1e-3, f16: 2e-2 };

async function testOracle(gpu: Gpu, real: Model, weights: Precision): Promise<void> {
  const { width, heads } = real.shape;
  const vocabularies = Array<number>(featureCount(real)).fill(LENGTH);
  const tensors = randomTensors({ vocabularies, width, heads, layers: 1, feedForward: 8 }, 1, 2);
  const model = readModel(writeSafetensors(tensors), {
    heads,
    ...real.encoder,
    layerNormEps: 1e-2,
  });
  const places = [...Array(LENGTH).keys()];
  const worlds = [1, 3].map((step) =>
    places.map((token) =>
      vocabularies.map((_, feature) => (step * token + feature * step * step) % LENGTH)
    )
  );
  const batch = {
    ...{ length: LENGTH, tokens: worlds.flat(2), actions: [...places, ...places] },
    ...{ weights: SHARES, perWorld: true },
  };
  using network = await loadNetwork(gpu, model, { passTokens: 16, weights });
  using launcher = new Launcher(network, await Workspace.create(network), {});
  const handle = launcher.launch([packBatch(batch, vocabularies, { longest: LENGTH })]);

  const [first, second] = worlds.map((tokens) => referenceScores(model, tokens));
  const expected = {
    q: [...first, ...second].map(({ q }) => q),
    value: [first[0].value, second[0].value],
    mean: places.map((i) => SHARES[0] * first[i].q + SHARES[1] * second[i].q),
    variance: places.map((i) => SHARES[0] * SHARES[1] * (first[i].q - second[i].q) ** 2),
    meanValue: [SHARES[0] * first[0].value + SHARES[1] * second[0].value],
  };
  const [result] = await handle.wait();
  for (const name of Object.keys(expected) as (keyof typeof expected)[]) {
    expectClose(name, result[name]!, { expected: expected[name], tolerance: TOLERANCES[weights] });
  }
}

export function selfTestOracle(gpu: Gpu, model: Model, weights: Precision): Promise<void> {
  const { shape: { width, heads }, encoder } = model;
  const variant = `${width} ${heads} ${featureCount(model)} ${encoder.activation} ${weights}`;
  return selfTest(gpu, { name: "oracle", variant }, () => testOracle(gpu, model, weights));
}
