/**
 * The oracle's known answer. The kernels are compiled for a model's width, heads, features and
 * activation, so a random model of one thin layer with the same runs the very kernels that it will.
 */
import type { Gpu } from "../gpu/gpu.ts";
import { expectClose, selfTest } from "../gpu/selftest.ts";
import { Arena } from "../runtime/arena.ts";
import { footprint } from "../runtime/bump.ts";
import { Stream } from "../runtime/stream.ts";
import { Launcher } from "./batching/launcher.ts";
import { packBatch } from "./batching/pack.ts";
import { ResidentBatch, SIZED_FROM_TOKENS } from "./batching/resident.ts";
import { Workspace } from "./batching/workspace.ts";
import { featureCount, type Model, readModel } from "./formats/model.ts";
import { writeSafetensors } from "./formats/write_safetensors.ts";
import { loadNetwork } from "./network/network.ts";
import type { Precision } from "./network/textures.ts";
import { randomTensors } from "./random_inputs.ts";
import { referenceScores } from "./reference.ts";

/** Attention takes four keys at a time, so its running softmax has to join two sets. */
const LENGTH = 7;
/** The second world lies in two bands of the scratch. */
const BAND_ROWS = 8;
const SHARES = [0.75, 0.25];
/** The host's weights are not rounded. */
const TOLERANCES = { f32: 1e-3, f16: 2e-2 };

/** What the kernels are compiled for. */
export interface Variant extends Pick<Model, "encoder"> {
  readonly width: number;
  readonly heads: number;
  readonly features: number;
  readonly weights: Precision;
}

export function variantOf(model: Model, weights: Precision): Variant {
  const { shape: { width, heads }, encoder } = model;
  return { width, heads, features: featureCount(model), encoder, weights };
}

/** A model of the variant, and the features of each token of two worlds. */
function sampleOf(
  { width, heads, features, encoder }: Variant,
): { model: Model; vocabularies: number[]; worlds: number[][][] } {
  const vocabularies = Array<number>(features).fill(LENGTH);
  const tensors = randomTensors({ vocabularies, width, heads, layers: 1, feedForward: 8 }, 1, 2);
  const model = readModel(writeSafetensors(tensors), { heads, ...encoder, layerNormEps: 1e-2 });
  const worlds = [1, 3].map((step) =>
    Array.from(
      { length: LENGTH },
      (_, token) =>
        vocabularies.map((_, feature) => (step * token + feature * step * step) % LENGTH),
    )
  );
  return { model, vocabularies, worlds };
}

async function testOracle(gpu: Gpu, variant: Variant): Promise<void> {
  const { model, vocabularies, worlds } = sampleOf(variant);
  const { weights } = variant;
  const places = [...Array(LENGTH).keys()];
  const batch = {
    length: LENGTH,
    tokens: worlds.flat(2),
    actions: [...places, ...places],
    weights: SHARES,
    perWorld: true,
  };
  using network = await loadNetwork(gpu, model, { passTokens: 16, weights, bandRows: BAND_ROWS });
  using launcher = new Launcher(await Workspace.create(network), {});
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

/** The device sizes the passes of a batch that stays on it, here one that is far from full. */
async function testResident(gpu: Gpu, variant: Variant): Promise<void> {
  const { model, vocabularies, worlds } = sampleOf(variant);
  const { weights } = variant;
  const passTokens = 2 * SIZED_FROM_TOKENS;
  using network = await loadNetwork(gpu, model, { passTokens, weights });
  using arena = await Arena.create(gpu, footprint(4));
  const count = arena.allocate(4);
  using batch = await ResidentBatch.create(network, {
    worlds: Math.ceil(SIZED_FROM_TOKENS / LENGTH),
    count,
    length: LENGTH,
    vocabularies,
    longest: LENGTH,
    positioned: false,
    requireOpen(): void {},
  });
  const rows = worlds.flat().flatMap((token) => token.map((row, i) => batch.tableStarts[i] + row));
  const expected = worlds.flatMap((tokens) =>
    referenceScores(model, tokens).flatMap(({ q, value }) => [q, value])
  );
  using stream = new Stream(gpu);
  const [scores] = await stream.submit({
    inputs: [[count, Uint32Array.of(worlds.length)], [batch.features, Uint32Array.from(rows)]],
    graphs: batch.graphs,
    outputs: [batch.scores.slice(0, 4 * expected.length)],
  }).wait();
  expectClose("score", new Float32Array(scores), { expected, tolerance: TOLERANCES[weights] });
}

/** With `resident`, it tests the kernels that a search's leaves need besides. */
export function selfTestOracle(
  gpu: Gpu,
  variant: Variant,
  { resident = false } = {},
): Promise<void> {
  const { width, heads, features, encoder, weights } = variant;
  const key = [width, heads, features, encoder.activation, weights, resident].join();
  const test = resident ? testResident : testOracle;
  return selfTest(gpu, { name: "oracle", variant: key }, () => test(gpu, variant));
}
