/**
 * `kiln groth16` alone, for its task. Deno resolves even the late imports of kiln.ts before it
 * starts, which would add some 30 ms to every proof.
 */
import * as groth16 from "./commands/groth16.ts";
import { runCommand, start } from "./lib/start.ts";

await start((args) => runCommand(groth16, args));
