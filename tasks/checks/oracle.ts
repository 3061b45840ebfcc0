import { Oracle } from "../../src/oracle/mod.ts";
import { randomBatch, randomModel } from "../../src/oracle/random_inputs.ts";
import type { Check } from "./check.ts";

const SHAPE = { vocabularies: [3, 5], width: 32, heads: 2, layers: 3, feedForward: 70 };
const BATCH = { length: 11, decisions: 1, worlds: 5, actions: 2 };

/** The two means, the two variances and the mean value that PyTorch computes from these. */
const PYTORCH = [0.1271797, 0.2663186, 0.0574776, 0.0214851, -0.1318865];
const AGREES = "within 1e-4 of PyTorch";

export const checks: readonly Check[] = [{
  name: "oracle transformer",
  expected: AGREES,
  async run(gpu): Promise<string> {
    using oracle = await Oracle.load(gpu, randomModel(SHAPE, 1), { passTokens: 64 });
    const { mean, variance, meanValue } = await oracle.query(
      randomBatch(SHAPE.vocabularies, BATCH, 2),
    );
    const found = [...mean, ...variance, ...meanValue];
    const error = Math.max(...PYTORCH.map((value, i) => Math.abs(found[i] - value)));
    return error <= 1e-4 ? AGREES : `an error of ${error}`;
  },
}];
