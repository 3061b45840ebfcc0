/**
 * The older spelling of `deno task bench:regressions FOLDER proofs`.
 *
 * usage: KILN_RELEASE=FOLDER deno run -A bench/groth16/against_release.ts [ROW…]
 */
import { compareWith } from "../regressions/compare.ts";

const release = Deno.env.get("KILN_RELEASE");
if (!release) throw new Error("set KILN_RELEASE; see the top of this file");
Deno.exitCode = await compareWith(release, Deno.args.length > 0 ? Deno.args : ["proofs"]);
