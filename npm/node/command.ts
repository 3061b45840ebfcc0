/** The command of both packages: `kiln groth16`, under snarkjs's names too. */
import process from "node:process";
import * as groth16 from "../../tasks/commands/groth16.ts";
import { asksForHelp, reportFailure } from "../../tasks/lib/command.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { releaseStdin } from "./deno.ts";

async function main(args: string[]): Promise<number> {
  if (args.some(asksForHelp)) return print(groth16.help), 0;
  return await groth16.main(args[0] === "groth16" ? args.slice(1) : args);
}

main(process.argv.slice(2)).catch(reportFailure).finally(releaseStdin).then((status) =>
  process.exitCode = status
);
