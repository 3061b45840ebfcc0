/**
 * All of doctor's checks: the other files' lists, and the two short ones. The lists are made on demand
 * and not imported late, since a bundler keeps every module that a late import reaches.
 */
import type { Gpu } from "../../gpu/gpu.ts";
import { prove, Prover } from "../../groth16/prover.ts";
import { Oracle } from "../../oracle/mod.ts";
import { randomBatch, randomModel, SMALL_MODEL } from "../../oracle/random_inputs.ts";
import type { Check, CheckFamily } from "./check.ts";
import { checks as curves } from "./curves.ts";
import samples from "./groth16_samples.json" with { type: "json" };
import { checks as keys } from "./keys.ts";
import { checks as learning } from "./learning.ts";
import { checks as othello } from "./othello.ts";
import { checks as runtime } from "./runtime.ts";
import { checks as search } from "./search.ts";

/** The samples are snarkjs's keys for a small circuit. `prove` throws unless its proof verifies. */
function groth16(): Check[] {
  return Object.entries(samples).map(([curve, { zkey, witness }]) => ({
    name: `Groth16 proof, ${curve}`,
    expected: `${123456789123456789n ** 3n + 12n},41`,
    async run(gpu: Gpu): Promise<string> {
      const files = { zkey: Uint8Array.fromBase64(zkey), witness: Uint8Array.fromBase64(witness) };
      await prove(gpu, files);
      // A key that is kept has kernels of its own, for endomorphisms.
      using prover = await Prover.load(gpu, files.zkey);
      return (await prover.prove(files.witness)).publicSignals.join();
    },
  }));
}

const BATCH = { length: 11, decisions: 1, worlds: 5, actions: 2 };

/** The two means, the two variances and the mean value that PyTorch computes from these. */
const PYTORCH = [0.1271797, 0.2663186, 0.0574776, 0.0214851, -0.1318865];
const AGREES = "within 1e-4 of PyTorch";

function oracle(): Check[] {
  return [{
    name: "oracle transformer",
    expected: AGREES,
    async run(gpu): Promise<string> {
      using oracle = await Oracle.load(gpu, randomModel(SMALL_MODEL, 1), { passTokens: 64 });
      const { mean, variance, meanValue } = await oracle.query(
        randomBatch(SMALL_MODEL.vocabularies, BATCH, 2),
      );
      const found = [...mean, ...variance, ...meanValue];
      const error = Math.max(...PYTORCH.map((value, i) => Math.abs(found[i] - value)));
      return error <= 1e-4 ? AGREES : `an error of ${error}`;
    },
  }];
}

const FAMILIES: Readonly<Record<CheckFamily, () => Check[]>> = {
  runtime,
  search: () => [...search(), ...learning()],
  othello,
  curves,
  groth16: () => [...groth16(), ...keys()],
  oracle,
};

/** Those of every family, unless some are named. */
export function chosenChecks(only?: readonly CheckFamily[]): Check[] {
  return (only ?? Object.keys(FAMILIES) as CheckFamily[]).flatMap((name) => FAMILIES[name]());
}
