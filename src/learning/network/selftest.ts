/**
 * The network's self-test, which compares a small network's outputs with the same computed on the
 * host.
 */
import type { Gpu } from "../../gpu/gpu.ts";
import { expectClose, selfTest } from "../../gpu/selftest.ts";
import type { Affine } from "../../oracle/formats/model.ts";
import { Arena } from "../../runtime/arena.ts";
import { seededRandom } from "../../runtime/random.ts";
import { scoreWords } from "../../search/batch/leaf_network.ts";
import type { Sizes } from "./encoding.ts";
import { inputsOf } from "./inputs.ts";
import { Layers } from "./layers.ts";
import { captureLeaves } from "./leaves.ts";
import { randomWeights, sizeOf, type Weights } from "./weights.ts";

const OBSERVATION = { tokens: 3, vocabularies: [3, 100] };
const PLAYERS = 3;
const LEAVES = 70;

/**
 * A network whose sizes are not multiples of a tile, and which has both one-hot and binary inputs.
 */
export function testedNetwork(): { sizes: Sizes; weights: Weights } {
  const game = { shader: { name: "", code: "" }, players: PLAYERS, observation: OBSERVATION };
  const sizes = { inputs: inputsOf(game, []), featureWords: 7, actions: 5, values: PLAYERS };
  return { sizes, weights: randomWeights(sizes, { width: 19, depth: 2 }, 1) };
}

/** Rows of features for that network. */
export function testedFeatures(rows: number): Uint32Array<ArrayBuffer> {
  const random = seededRandom(2);
  const ranges = [...Array(OBSERVATION.tokens).fill(OBSERVATION.vocabularies).flat(), PLAYERS];
  return Uint32Array.from({ length: rows * ranges.length }, (_, i) => random() % ranges[i % 7]);
}

function applied(layer: Affine, x: readonly number[]): number[] {
  const { inputs } = sizeOf(layer);
  return Array.from(
    layer.bias,
    (bias, output) =>
      x.reduce((sum, each, i) => sum + each * layer.weight[output * inputs + i], bias),
  );
}

/** The heads' outputs for one position. */
export function scoresOnHost({ inputs }: Sizes, weights: Weights, features: Uint32Array): number[] {
  let x = inputs.map(({ place, mask, value }) => Number((features[place] & mask) === value));
  for (let up = 0; up < weights.length - 1; up += 2) {
    const hidden = applied(weights[up], x).map((each) => Math.max(each, 0));
    x = applied(weights[up + 1], hidden).map((each, i) => up === 0 ? each : each + x[i]);
  }
  return applied(weights.at(-1)!, x);
}

export function selfTestNetwork(gpu: Gpu): Promise<void> {
  return selfTest(gpu, { name: "network" }, async () => {
    const { sizes, weights } = testedNetwork();
    const features = testedFeatures(LEAVES);
    using arena = await Arena.create(gpu, 256);
    const count = arena.allocate(4);
    using layers = await Layers.upload(gpu, sizes, weights);
    using leaves = await captureLeaves(layers, { most: LEAVES, count });
    await Promise.all([count.write(Uint32Array.of(LEAVES)), leaves.features.write(features)]);
    await leaves.graphs[0].replay();
    const scores = new Float32Array(await leaves.scores.read());
    for (const leaf of [0, 13, LEAVES - 1]) {
      const expected = scoresOnHost(sizes, weights, features.subarray(leaf * sizes.featureWords));
      const found = scores.subarray(leaf * scoreWords(sizes.actions));
      expectClose("the score", found, { expected, tolerance: 1e-5 });
    }
  });
}
