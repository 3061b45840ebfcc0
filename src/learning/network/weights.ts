/**
 * The weights of a residual perceptron. Each block is `down(relu(up(x)))`. The first takes the inputs,
 * each later one adds to what went before, and the heads are one linear layer.
 */
import { InputError } from "../../gpu/errors.ts";
import { type Rules, whole } from "../../gpu/options.ts";
import type { Affine } from "../../oracle/formats/model.ts";
import { seededRandom } from "../../runtime/random.ts";
import type { Sizes } from "./encoding.ts";

/** The size of a network. */
export interface NetworkShape {
  /**
   * The width of the residual stream, 4 to 256. A block's hidden layer is twice as wide, and the
   * first block's eight times.
   * @default 32, or up to 128 for a game with many inputs or actions
   */
  readonly width?: number;
  /**
   * The number of residual blocks, 1 to 16.
   * @default 2
   */
  readonly depth?: number;
}

/** Each block's `up` and `down` in turn, and then the heads, as PyTorch lays out a `Linear`. */
export type Weights = readonly Affine[];

export const MAX_WIDTH = 256;
export const MAX_DEPTH = 16;
export const MAX_HIDDEN = 8 * MAX_WIDTH;
/** The heads' first outputs are the players' values, of which some may be unused. The logits follow. */
export const VALUE_OUTPUTS = 4;

export const SHAPE_RULES: Rules<NetworkShape> = {
  width: whole(4, MAX_WIDTH),
  depth: whole(1, MAX_DEPTH),
};

export function sizeOf({ weight, bias }: Affine): { inputs: number; outputs: number } {
  return { inputs: weight.length / bias.length, outputs: bias.length };
}

export function shapeOf(weights: Weights): Required<NetworkShape> {
  return { width: sizeOf(weights[1]).outputs, depth: (weights.length - 1) / 2 };
}

export function countWeights(weights: Weights): number {
  return weights.reduce((sum, { weight, bias }) => sum + weight.length + bias.length, 0);
}

export function areFinite(weights: Weights): boolean {
  return weights.every(({ weight, bias }) =>
    weight.every(Number.isFinite) && bias.every(Number.isFinite)
  );
}

/** Throws if `asked` names another size than these weights have. */
export function requireShapeOf(weights: Weights, asked: NetworkShape): void {
  const own = shapeOf(weights);
  const key = (["width", "depth"] as const).find((key) => (asked[key] ?? own[key]) !== own[key]);
  if (key) throw new InputError(`its network has a ${key} of ${own[key]}, not ${asked[key]}`);
}

function usualWidth({ inputs, actions }: Sizes): number {
  const size = Math.max(inputs.length / 8, actions);
  return size > 400 ? 128 : size > 100 ? 64 : 32;
}

/** The heads start small, so that an untrained network has nearly even priors and values. */
export function randomWeights(sizes: Sizes, shape: NetworkShape, seed: number): Weights {
  const { width = usualWidth(sizes), depth = 2 } = shape;
  const random = seededRandom(seed);
  const layer = (inputs: number, outputs: number, gain: number): Affine => ({
    weight: Float32Array.from(
      { length: outputs * inputs },
      () => gain * Math.sqrt(3 / inputs) * (random() / 2 ** 31 - 1),
    ),
    bias: new Float32Array(outputs),
  });
  const blocks = Array.from({ length: depth }, (_, block) => {
    const [inputs, hidden] = block === 0 ? [sizes.inputs.length, 8 * width] : [width, 2 * width];
    return [layer(inputs, hidden, 1), layer(hidden, width, block === 0 ? 1 : 1 / depth)];
  });
  const heads = layer(width, VALUE_OUTPUTS + sizes.actions, 0.1);
  heads.weight.fill(0, sizes.values * width, VALUE_OUTPUTS * width);
  return [...blocks.flat(), heads];
}
