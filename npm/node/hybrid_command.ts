/**
 * The hybrid package's command. It is snarkjs's own, but for the actions that Kiln has a part in,
 * which it divides between the two as the package's calls do.
 */
import { statSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { InputError, KilnError, messageOf } from "../../src/gpu/errors.ts";
import { formatJson } from "../../src/groth16/formats/proof_json.ts";
import { WitnessMisfit } from "../../src/groth16/formats/wtns.ts";
import { parseCircuitInput } from "../../src/groth16/witness/input.ts";
import { files } from "../../src/workloads/host/files.ts";
import { asksForHelp, reportFailure } from "../../tasks/lib/command.ts";
import {
  type Action,
  type ActionCall,
  FLAGS,
  inLongForm,
  isSnarkjsCommand,
  logOptions,
  readCall,
  spellingIn,
} from "../../tasks/proving/actions.ts";
import {
  readJson,
  requireArgumentKind,
  requireSafeOutputs,
  writeArgument,
} from "../../tasks/proving/argument_files.ts";
import { readKeyAndWarn } from "../../tasks/proving/key_warning.ts";
import { type Choice, Chooser } from "../hybrid/choice.ts";
import { terminateCurves } from "../hybrid/original.ts";
import { outlineOf } from "../hybrid/outline.ts";
import { proveWithSnarkjs, tell } from "../hybrid/proving.ts";
import { calculate } from "../hybrid/takeovers.ts";
import { unlessRefused } from "../hybrid/witnesses.ts";
import { orderWitness } from "../snarkjs/input.ts";
import { ProofCall } from "../snarkjs/proof_call.ts";
import { wantedProver } from "../snarkjs/settings.ts";
import type { CircuitSignals } from "../snarkjs/types.ts";
import { releaseStdin } from "./deno.ts";
import { device } from "./device.ts";
import { divideKeyAction, KEY_ACTIONS } from "./hybrid_key_command.ts";
import { findPackage, requireFrom } from "./packages.ts";

const args = process.argv.slice(2);

/** These take files as options too, which only snarkjs knows. */
const OLDER_NAMES = /^(zpw|calculatewitness|info|generate\w+)$/i;

const TEXT_FLAG = /^--(name|entropy)(=|$)/;

/** The kind of each file that an action reads, by the first bytes of a binary one. */
const INPUTS = { prove: ["zkey", "wtns"], fullprove: [undefined, "\0asm", "zkey"] };

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}

async function choose({ action, paths }: ActionCall): Promise<Choice> {
  const prover = wantedProver();
  if (prover !== "auto") return { prover, reason: "the application asked for it" };
  const kinds = INPUTS[action as keyof typeof INPUTS];
  // A pipe can be read only once, so Kiln could not hand it on.
  const inputs = paths.slice(0, kinds.length);
  if (!inputs.every(isFile)) return { prover: "snarkjs", reason: "an input is no plain file" };
  for (const [i, kind] of kinds.entries()) if (kind) await requireArgumentKind(paths[i], kind);
  using zkey = await files.open(paths[kinds.indexOf("zkey")]);
  const key = await outlineOf(zkey);
  if (!key) return { prover: "snarkjs", reason: "Kiln cannot read the key" };
  return await new Chooser().choose(key, device());
}

async function runKiln(call: ActionCall): Promise<number> {
  return await (await import("../../tasks/commands/groth16.ts")).run(call);
}

/** It ends the process itself, with its own status. */
function runSnarkjs(): undefined {
  const command = join(findPackage("snarkjs-original")!, "../cli.cjs");
  requireFrom(command)(command);
}

/** snarkjs says what is wrong with a key that Kiln cannot read. */
async function warnOfKey(path: string): Promise<void> {
  if (!isFile(path)) return;
  using file = await files.open(path);
  await readKeyAndWarn(path, file).catch(unlessRefused);
}

/** snarkjs's command would round a long number, so the file is never left to it. */
async function readInput(path: string): Promise<CircuitSignals> {
  return await readJson(path, parseCircuitInput) as CircuitSignals;
}

/** Has an error of snarkjs reported without a stack, as Kiln's are. */
function reported(cause: unknown): never {
  throw cause instanceof KilnError ? cause : new KilnError(messageOf(cause).trim(), { cause });
}

async function fullProveWithSnarkjs({ paths, flags }: ActionCall): Promise<number> {
  const [input, wasm, zkey, proofPath, publicPath] = paths;
  await requireSafeOutputs([input, wasm, zkey], [proofPath, publicPath]);
  const order = orderWitness(await readInput(input), wasm, logOptions(flags));
  try {
    const [made] = await proveWithSnarkjs(new ProofCall(zkey, order, { options: {} }))
      .catch(reported);
    await writeArgument(publicPath, formatJson(made.publicSignals));
    await writeArgument(proofPath, formatJson(made.proof));
    return 0;
  } finally {
    // Its workers would keep the process alive.
    await terminateCurves();
  }
}

async function prove(call: ActionCall): Promise<number | undefined> {
  const full = call.action === "fullprove";
  let choice = await choose(call);
  process.on("exit", (status) => status === 0 && tell(choice));
  if (choice.prover === "kiln") {
    const status = await runKiln(call).catch(reportFailure);
    if (status === 0 || wantedProver() === "kiln") return status;
    choice = { prover: "snarkjs", reason: "Kiln failed" };
  } else await warnOfKey(call.paths[full ? 2 : 0]);
  return full ? await fullProveWithSnarkjs(call) : runSnarkjs();
}

async function writeWitness(call: ActionCall): Promise<number> {
  if (wantedProver() === "kiln") return await runKiln(call);
  const [wasm, input, output] = call.paths;
  await requireSafeOutputs([wasm, input], [output], "wtns");
  await calculate(await readInput(input), wasm, output, logOptions(call.flags)).catch(reported);
  return 0;
}

async function checkWitness(call: ActionCall): Promise<number | undefined> {
  if (wantedProver() === "snarkjs") return runSnarkjs();
  return await runKiln(call).catch((error: unknown) => {
    // snarkjs would check a witness of another length, and may call it correct.
    const final = error instanceof WitnessMisfit || wantedProver() === "kiln" || call.flags.sym;
    if (final || !(error instanceof InputError)) throw error;
    return runSnarkjs();
  });
}

async function exportFromKey({ paths: [zkey] }: ActionCall): Promise<undefined> {
  await warnOfKey(zkey);
  runSnarkjs();
}

/** Each gives the exit status, unless it has handed the command to snarkjs. */
const RUNNERS: Partial<Record<Action, (call: ActionCall) => Promise<number | undefined>>> = {
  "prove": prove,
  "fullprove": prove,
  "verify": runKiln,
  "wtns calculate": writeWitness,
  "wtns check": checkWitness,
  "zkey export verificationkey": exportFromKey,
  "zkey export solidityverifier": exportFromKey,
};

/** Nothing for a command line that the two would not read alike, unless Kiln is insisted on. */
function keyCallIn(words: string[]): ActionCall | undefined {
  if (wantedProver() === "kiln") return readCall(words);
  // snarkjs takes a value only after "=".
  if (words.some((word) => TEXT_FLAG.test(word) && !word.includes("="))) return undefined;
  try {
    return readCall(words);
  } catch (error) {
    return unlessRefused(error);
  }
}

/** Nothing if the command is all snarkjs's. */
function callAsked(): ActionCall | undefined {
  const isOption = (word: string): boolean => word.startsWith("-");
  if (args.some(asksForHelp) || OLDER_NAMES.test(args[0]) && args.some(isOption)) return undefined;
  const first = args.find((word) => !isOption(word));
  const prefixed = first?.toLowerCase() === "groth16";
  if (!prefixed && !isSnarkjsCommand(first)) return undefined;
  // snarkjs passes over an option that it does not know.
  const words = (prefixed ? args.toSpliced(args.indexOf(first), 1) : args)
    .map(inLongForm)
    .filter((word) =>
      !isOption(word) || Object.hasOwn(FLAGS, word.replace(/^--|^-(?=.$)|=.*/gs, ""))
    );
  const action = spellingIn(words.filter((word) => !isOption(word)))?.action;
  if (action && KEY_ACTIONS[action]) return keyCallIn(words);
  // Only a contribution has these two.
  const own = words.filter((word) => !TEXT_FLAG.test(word));
  return action && RUNNERS[action] ? readCall(own) : undefined;
}

async function main(): Promise<number | undefined> {
  const call = callAsked();
  if (!call) return runSnarkjs();
  const runner = RUNNERS[call.action];
  return runner ? await runner(call) : await divideKeyAction(call) ?? runSnarkjs();
}

main().catch(reportFailure).then((status) => {
  if (status !== undefined) releaseStdin();
  process.exitCode ??= status;
});
