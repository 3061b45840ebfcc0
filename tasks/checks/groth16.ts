import type { Gpu } from "../../src/gpu/gpu.ts";
import { prove } from "../../src/groth16/prover.ts";
import type { Check } from "./check.ts";
import samples from "./groth16_samples.json" with { type: "json" };

/** The samples are snarkjs's keys for a small circuit. `prove` throws unless its proof verifies. */
export const checks: Check[] = Object.entries(samples).map(([curve, { zkey, witness }]) => ({
  name: `Groth16 proof, ${curve}`,
  expected: `${123456789123456789n ** 3n + 12n},41`,
  async run(gpu: Gpu): Promise<string> {
    const files = { zkey: Uint8Array.fromBase64(zkey), witness: Uint8Array.fromBase64(witness) };
    const { publicSignals } = await prove(gpu, files);
    return publicSignals.join();
  },
}));
