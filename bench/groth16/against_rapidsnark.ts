/**
 * Times Kiln with each field in turn with rapidsnark's whole process. RAPIDSNARK is the path of its
 * `prover`. Kiln verifies each proof as it goes, and rapidsnark does not.
 *
 * usage: RAPIDSNARK=FILE deno run -A bench/groth16/against_rapidsnark.ts
 */
import { pairedRatio } from "../../src/workloads/proving/effects.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { ROOT, runProgram } from "../../tests/support/tasks.ts";
import { openCheckout } from "../checkout.ts";
import { inTurn, medianTimes, type Pair, ratioText } from "../in_turn.ts";
import { OUTPUTS, scratchFile } from "./commands.ts";
import { command, keyAndWitness, loaded, PORTABLE } from "./subjects.ts";

const ROUNDS = 16;

const prover = Deno.env.get("RAPIDSNARK");
if (!prover) throw new Error("set RAPIDSNARK; see the top of this file");
quietenMesa();
const today = await openCheckout(ROOT);
print("| Key | Integers | Kiln | rapidsnark | Kiln's time | Kiln's speed |");
print(`|${" - |".repeat(6)}`);
for (const name of ["poseidon_chain", "sha256"] as const) {
  const inputs = await keyAndWitness(name);
  for (const [integers, portable] of [["64-bit", false], ["32-bit", true]] as const) {
    const KILN_PROFILE = scratchFile("profile.json");
    await Deno.writeTextFile(KILN_PROFILE, JSON.stringify(portable ? PORTABLE : {}));
    const subjects = {
      "Whole process": command(() => Promise.resolve(["prove", ...inputs]), { KILN_PROFILE }),
      "Key loaded": loaded(name, { portable }),
      "Precomputed": loaded(name, { portable, precompute: true }),
    };
    for (const [how, subject] of Object.entries(subjects)) {
      await using owner = new AsyncDisposableStack();
      const peer = (): Promise<string> => runProgram(prover, [...inputs, ...OUTPUTS]);
      const pairs: Pair[] = [];
      for await (const pair of inTurn([peer, await subject(today, owner)])) {
        if (pairs.push(pair) === ROUNDS) break;
      }
      const figures = [...medianTimes(pairs), ratioText(pairedRatio(pairs))];
      print(`| ${[`\`${name}\``, integers, how, ...figures].join(" | ")} |`);
    }
  }
}
