import { assertEquals } from "@std/assert";
import { longTest } from "../../support/long.ts";
import { runDeno } from "../../support/tasks.ts";
import { fixture } from "../fixture.ts";

/** More rounds make this a soak test. */
const ROUNDS = Number(Deno.env.get("KILN_EXIT_ROUNDS") ?? 1);

for (const ending of ["", "dispose", "exit", "dispose exit", "busy dispose exit", "busy exit"]) {
  (ending === "busy dispose exit" ? Deno.test : longTest)(
    `a program ends by itself with status 0: ${ending || "it does nothing"}`,
    async () => {
      const args = [
        "run",
        "--allow-read",
        "--allow-env",
        "tests/groth16/pipeline/one_proof.ts",
        ...ending.split(" "),
      ];
      for (let round = 0; round < ROUNDS; round++) {
        // Two at once, since a crash at exit is a race that a busy machine loses more often.
        for (const output of await Promise.all([runDeno(args), runDeno(args)])) {
          assertEquals(output.trim(), fixture().publicSignals[0]);
        }
      }
    },
  );
}
