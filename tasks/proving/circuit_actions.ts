/** The actions of the `groth16` command that read a `.r1cs`. */
import { checkFiles, describeVerdict } from "../../src/groth16/circuit/check.ts";
import { circuitInfo, describeCircuit } from "../../src/groth16/circuit/info.ts";
import { symbolsPathOf } from "../../src/groth16/circuit/symbols.ts";
import { within } from "../../src/io/input_errors.ts";
import type { NamedFile } from "../../src/io/sources.ts";
import { files } from "../../src/workloads/host/files.ts";
import { print, printJson, ProgressDisplay, tell } from "../lib/terminal.ts";
import type { ActionCall } from "./actions.ts";
import { openArgument } from "./argument_files.ts";

export async function printInfo({ paths: [r1cs], flags }: ActionCall): Promise<number> {
  using file = await openArgument(r1cs);
  const info = await within(r1cs, () => circuitInfo(file));
  if (flags.json) printJson(info);
  else print(describeCircuit(info).join("\n"));
  return 0;
}

async function symbolsBeside(r1cs: string): Promise<string | undefined> {
  const path = symbolsPathOf(r1cs);
  return await files.exists(path) ? path : undefined;
}

export async function printVerdict({ paths: [r1cs, witness], flags }: ActionCall): Promise<number> {
  const symbols = flags.sym ?? await symbolsBeside(r1cs);
  using held = new DisposableStack();
  const open = async (name: string): Promise<NamedFile> => ({
    name,
    file: held.use(await openArgument(name)),
  });
  const display = held.use(new ProgressDisplay());
  const verdict = await checkFiles({
    r1cs: await open(r1cs),
    witness: await open(witness),
    symbols: symbols === undefined ? undefined : await open(symbols),
  }, { onProgress: ({ done, total }) => display.status(`${done} of ${total} constraints hold`) });
  // The status must be erased before the result is printed.
  held.dispose();
  if (flags.json) printJson(verdict);
  else print(describeVerdict(verdict).join("\n"));
  if (verdict.satisfied) return 0;
  if (!symbols) tell("For the signals' names, compile with circom --sym, or give --sym FILE.");
  return 1;
}
