/**
 * Groth16 beside rapidsnark's whole process. RAPIDSNARK is the path of its `prover`, and without that
 * nothing runs. Kiln verifies each proof as it goes, and rapidsnark does not.
 */
import { join } from "node:path";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { runProgram } from "../../tests/support/tasks.ts";
import { benchKiln, OUTPUTS, RUNS } from "./commands.ts";
import { keyFolder } from "./groth16_keys.ts";
import { benchProofStream } from "./pipeline/proof_stream.ts";

quietenMesa();
const prover = Deno.env.get("RAPIDSNARK");
for (const name of prover ? ["poseidon_chain", "sha256"] as const : []) {
  const folder = await keyFolder(name);
  const files = [join(folder, "circuit.zkey"), join(folder, "witness.wtns"), ...OUTPUTS];
  const group = `Groth16 ${name}, beside rapidsnark`;
  Deno.bench(
    `rapidsnark, whole process: ${group}`,
    { group, baseline: true, ...RUNS },
    async () => {
      await runProgram(prover!, files);
    },
  );
  benchKiln("Kiln, whole process", group, ["prove", ...files]);
  benchProofStream("Kiln's pipeline, per proof", { group, folder, proofs: 12 });
  benchProofStream("The same, precomputed", { group, folder, proofs: 12, precompute: true });
}
