/** The member `kiln`, which snarkjs does not have. */
import { hold } from "./artifacts.ts";
import { abortable } from "./proof_call.ts";
import { configure, shared } from "./settings.ts";
import type { Kiln, PreparedKey, ProofReport } from "./types.ts";

export function kilnMember(load: (zkey: PreparedKey) => Promise<void>): Kiln {
  return {
    configure,
    get lastProof(): ProofReport | undefined {
      return shared().lastProof;
    },
    needsContribution: async (key) => await (await import("./own.ts")).keyNeedsContribution(key),
    async prepare(zkey, { signal } = {}): Promise<PreparedKey> {
      const key = await hold(zkey, signal);
      try {
        await abortable(signal, () => load(key));
        return key;
      } catch (error) {
        key.release();
        throw error;
      }
    },
  };
}
