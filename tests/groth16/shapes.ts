/** Constraint systems of awkward shapes, each with a witness that satisfies it. */
import { type CurveName, CURVES } from "../../src/curves/curve.ts";
import { seededRandom } from "../../src/runtime/random.ts";
import type { Combination, ConstraintSystem } from "./setup/constraints.ts";
import { witnessFile } from "./setup/files.ts";
import { trapdoorKey } from "./setup/trapdoor_key.ts";

export class Builder {
  readonly values = [1n];
  readonly constraints: ConstraintSystem["constraints"] = [];
  readonly random = seededRandom(1);
  readonly order: bigint;

  constructor(readonly curve: CurveName) {
    this.order = CURVES[curve].fr.modulus;
  }

  /** As in real circuits, 0, 1 and −1 are common. */
  scalar() {
    const wide = Array.from({ length: 8 }, this.random).reduce(
      (x, word) => x << 32n | BigInt(word),
      0n,
    );
    return [0n, 1n, this.order - 1n][this.random() % 6] ?? wide % this.order;
  }

  signal(value = this.scalar()) {
    return this.values.push(value % this.order) - 1;
  }

  combination(length: number): Combination {
    return Array.from({ length }, () => [this.random() % this.values.length, this.scalar()]);
  }

  evaluate(terms: Combination) {
    return terms.reduce((sum, [signal, k]) => sum + k * this.values[signal], 0n) % this.order;
  }

  product(a: Combination, b: Combination) {
    this.constraints.push([a, b, [[this.signal(this.evaluate(a) * this.evaluate(b)), 1n]]]);
    return this;
  }

  files(publicCount: number) {
    const { curve, values, constraints } = this;
    const zkey = trapdoorKey({ curve, variables: values.length, publicCount, constraints });
    const publicSignals = values.slice(1, 1 + publicCount).map(String);
    return { zkey, witness: witnessFile(curve, values), publicSignals };
  }
}

function sixTimesSeven(curve: CurveName) {
  const builder = new Builder(curve);
  return builder.product([[builder.signal(6n), 1n]], [[builder.signal(7n), 1n]]);
}

export function randomCircuit(curve: CurveName, constraints: number, longestRow = 20) {
  const builder = sixTimesSeven(curve);
  const row = () => builder.combination(builder.random() % (longestRow + 1));
  while (builder.constraints.length < constraints) builder.product(row(), row());
  return builder;
}

export const SHAPES = {
  "no public signals": (curve: CurveName) => randomCircuit(curve, 5).files(0),
  "no private signals": (curve: CurveName) => sixTimesSeven(curve).files(3),
  "a single constraint": (curve: CurveName) => sixTimesSeven(curve).files(1),
  "a domain of two": (curve: CurveName) => sixTimesSeven(curve).files(0),
  "a domain that is exactly full": (curve: CurveName) => randomCircuit(curve, 29).files(2),
  "one very long row"(curve: CurveName) {
    // More terms than llvmpipe lets one invocation loop over.
    const builder = randomCircuit(curve, 20);
    return builder.product(builder.combination(70_000), builder.combination(226)).files(1);
  },
  "points at infinity throughout"(curve: CurveName) {
    const builder = randomCircuit(curve, 3);
    for (let i = 0; i < 200; i++) {
      const signal = builder.signal();
      if (i % 25 === 0) builder.product([[signal, 1n]], [[signal - 1, 1n]]);
    }
    return builder.files(8);
  },
  "an empty matrix B"(curve: CurveName) {
    const builder = new Builder(curve);
    return builder.product([[builder.signal(5n), 1n]], []).files(1);
  },
  "a witness of zeros"(curve: CurveName) {
    const builder = new Builder(curve);
    return builder.product([[builder.signal(0n), 1n]], [[builder.signal(0n), 1n]]).files(1);
  },
};

/** A key that takes less of the device in slices than whole, which a tiny one need not. */
export function sliceableFiles() {
  return randomCircuit("bn254", 1100, 2).files(1);
}
