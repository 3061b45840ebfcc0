/**
 * Times Kiln with each field in turn with rapidsnark's whole process. RAPIDSNARK is the path of its
 * `prover`. Kiln verifies each proof as it goes, and rapidsnark does not.
 *
 * usage: RAPIDSNARK=FILE deno run -A bench/groth16/against_rapidsnark.ts
 */
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { ROOT, runProgram } from "../../tests/support/tasks.ts";
import { OUTPUTS, scratchFile } from "./commands.ts";
import { command, inTurn, keyAndWitness, loaded, PORTABLE } from "./in_turn.ts";

const prover = Deno.env.get("RAPIDSNARK");
if (!prover) throw new Error("set RAPIDSNARK; see the top of this file");
quietenMesa();
print("| Key | Integers | Kiln | rapidsnark | Kiln's time | Kiln's speed |");
print(`|${" - |".repeat(6)}`);
for (const name of ["poseidon_chain", "sha256"] as const) {
  const inputs = await keyAndWitness(name);
  for (const [integers, profile] of [["64-bit", {}], ["32-bit", PORTABLE]] as const) {
    const KILN_PROFILE = scratchFile("profile.json");
    await Deno.writeTextFile(KILN_PROFILE, JSON.stringify(profile));
    const subjects = {
      "Whole process": command(() => Promise.resolve(["prove", ...inputs]), { KILN_PROFILE }),
      "Key loaded": loaded(name, { profile }),
      "Precomputed": loaded(name, { profile, precompute: true }),
    };
    for (const [how, subject] of Object.entries(subjects)) {
      await using owner = new AsyncDisposableStack();
      const { ratio, interval, times } = await inTurn([
        () => runProgram(prover, [...inputs, ...OUTPUTS]),
        await subject(ROOT, owner),
      ]);
      const speed = `${ratio.toFixed(2)}× (${interval})`;
      print(`| ${[`\`${name}\``, integers, how, ...times, speed].join(" | ")} |`);
    }
  }
}
