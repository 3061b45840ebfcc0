/** The hybrid package's command. It is snarkjs's own, but for the proofs that Kiln would make faster. */
import { statSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { files } from "../../src/workloads/host/files.ts";
import { reportFailure } from "../../tasks/lib/command.ts";
import { readAction } from "../../tasks/proving/actions.ts";
import { requireArgumentKind } from "../../tasks/proving/argument_files.ts";
import { type Choice, Chooser } from "../hybrid/choice.ts";
import { outlineOf } from "../hybrid/outline.ts";
import { tell } from "../hybrid/proving.ts";
import { wantedProver } from "../snarkjs/settings.ts";
import { device } from "./device.ts";
import { findPackage, requireFrom } from "./packages.ts";

const args = process.argv.slice(2);
const words = args[0] === "groth16" ? args.slice(1) : args;

/** The kind of each file that an action reads, by the first bytes of a binary one. */
const INPUTS = { prove: ["zkey", "wtns"], fullprove: [undefined, "\0asm", "zkey"] };

function proofAsked(): { paths: string[]; kinds: (string | undefined)[] } | undefined {
  try {
    // Only snarkjs knows what its older commands and their options mean.
    if (args[0] !== "groth16" && !/^g16[pfi]$/.test(args[0])) return undefined;
    const { action, paths } = readAction(words.filter((word) => !word.startsWith("-")));
    return action === "prove" || action === "fullprove"
      ? { paths, kinds: INPUTS[action] }
      : undefined;
  } catch {
    return undefined;
  }
}

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}

async function choose(
  { paths, kinds }: NonNullable<ReturnType<typeof proofAsked>>,
): Promise<Choice> {
  const prover = wantedProver();
  if (prover !== "auto") return { prover, reason: "the application asked for it" };
  // A pipe can be read only once, so Kiln could not hand it on.
  const inputs = paths.slice(0, kinds.length);
  if (!inputs.every(isFile)) return { prover: "snarkjs", reason: "an input is no plain file" };
  for (const [i, kind] of kinds.entries()) if (kind) await requireArgumentKind(paths[i], kind);
  using zkey = await files.open(paths[kinds.indexOf("zkey")]);
  const key = await outlineOf(zkey);
  if (!key) return { prover: "snarkjs", reason: "Kiln cannot read the key" };
  return await new Chooser().choose(key, device());
}

async function runKiln(): Promise<number> {
  const { main } = await import("../../tasks/commands/groth16.ts");
  return await main(words).catch(reportFailure);
}

function runSnarkjs(choice?: Choice): void {
  if (choice) process.on("exit", (status) => status === 0 && tell(choice));
  const command = join(findPackage("snarkjs-original")!, "../cli.cjs");
  requireFrom(command)(command);
}

async function main(): Promise<void> {
  const asked = proofAsked();
  const choice = asked && await choose(asked);
  if (choice?.prover !== "kiln") return runSnarkjs(choice);
  const status = await runKiln();
  if (status === 0) tell(choice);
  else if (wantedProver() === "kiln") process.exitCode = status;
  else runSnarkjs({ prover: "snarkjs", reason: "Kiln failed" });
}

main().catch((error: unknown) => process.exitCode = reportFailure(error));
