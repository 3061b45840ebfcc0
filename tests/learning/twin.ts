/** Training on the host, in doubles: value targets, backpropagation and AdamW as the textbooks have them. */
import type { Symmetry } from "../../mod.ts";
import type { Input } from "../../src/learning/network/inputs.ts";

export interface Layer {
  weight: ArrayLike<number>;
  bias: ArrayLike<number>;
}

/** A move of one game. `player` is null where chance took the whole turn. */
export interface Move {
  game: number;
  features: number[];
  policy: number[];
  player: number | null;
  value: number;
  results?: number[];
}

/** Each player's target at the first of these moves, or undefined where nothing is known. */
export function targetsAt(
  [move, ...later]: Move[],
  options: { lambda: number; alternating: boolean },
): (number | undefined)[] {
  const followed = move.results ?? (later[0]?.game === move.game ? targetsAt(later, options) : []);
  if (move.player === null) return followed;
  const own = move.value + options.lambda * ((followed[move.player] ?? move.value) - move.value);
  return [0, 1, 2, 3].map((player) =>
    player === move.player ? own : options.alternating ? 1 - own : followed[player]
  );
}

export function seenThrough(move: Move, { tokens, actions, features }: Required<Symmetry>): Move {
  const moved = tokens.flatMap((token) =>
    features.map((feature) => move.features[token * features.length + feature])
  );
  const policy = actions.map((action) => move.policy[action]);
  return { ...move, features: [...moved, move.features.at(-1)!], policy };
}

export function inputsFor(inputs: readonly Input[], features: ArrayLike<number>) {
  return inputs.map(({ place, mask, value }) => (features[place] & mask) === value ? 1 : 0);
}

/** The inputs, and then each layer's outputs. */
export function forward(layers: readonly Layer[], inputs: number[]) {
  const all = [inputs];
  layers.forEach(({ weight, bias }, index) => {
    const x = all[index];
    all.push(Array.from(bias, (sum, output) => {
      for (let i = 0; i < x.length; i++) sum += x[i] * weight[output * x.length + i];
      if (index === layers.length - 1 || index === 1) return sum;
      return index % 2 === 0 ? Math.max(sum, 0) : sum + all[index - 1][output];
    }));
  });
  return all;
}

export const sigmoid = (x: number) => 1 / (1 + Math.exp(-x));

export function softmax(logits: number[], legal: boolean[]) {
  const weights = logits.map((logit, action) => legal[action] ? Math.exp(logit) : 0);
  const total = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / total);
}

export function zerosLike(layers: readonly Layer[]) {
  return layers.map(({ weight, bias }) => (
    { weight: new Float64Array(weight.length), bias: new Float64Array(bias.length) }
  ));
}

/** Adds one position's gradients, given those of the heads' outputs. */
export function backward(
  layers: readonly Layer[],
  { activations, errors: last }: { activations: number[][]; errors: number[] },
  sums: ReturnType<typeof zerosLike>,
) {
  const errors = activations.map((x) => x.map(() => 0)).with(-1, last);
  for (let index = layers.length - 1; index >= 0; index--) {
    const [x, isHeads] = [activations[index], index === layers.length - 1];
    errors[index + 1].forEach((error, output) => {
      if (!isHeads && index % 2 === 0 && activations[index + 1][output] <= 0) return;
      if (index % 2 === 1 && index > 1) errors[index - 1][output] += error;
      sums[index].bias[output] += error;
      for (let i = 0; i < x.length; i++) {
        sums[index].weight[output * x.length + i] += error * x[i];
        errors[index][i] += error * layers[index].weight[output * x.length + i];
      }
    });
  }
}

/** Returns what takes a step in place. */
export function adamW(layers: ReturnType<typeof zerosLike>, rate: number, decay: number) {
  const [means, squares] = [zerosLike(layers), zerosLike(layers)];
  let steps = 0;
  return (gradients: readonly Layer[]) => {
    steps++;
    layers.forEach((layer, index) => {
      for (const part of ["weight", "bias"] as const) {
        const [m, v, g] = [means[index][part], squares[index][part], gradients[index][part]];
        layer[part].forEach((weight, i) => {
          m[i] = 0.9 * m[i] + 0.1 * g[i];
          v[i] = 0.99 * v[i] + 0.01 * g[i] ** 2;
          const change = m[i] / (1 - 0.9 ** steps) / (Math.sqrt(v[i] / (1 - 0.99 ** steps)) + 1e-8);
          layer[part][i] = weight * (1 - rate * decay) - rate * change;
        });
      }
    });
  };
}
