import { decodeIntegers, SCALAR_BYTES } from "../../src/curves/bytes.ts";
import { hostStep } from "../../src/gpu/trace.ts";
import { formatJson } from "../../src/groth16/formats/proof_json.ts";
import { encodeWitness, requireWitnessFits } from "../../src/groth16/formats/wtns.ts";
import { readProvingKey } from "../../src/groth16/formats/zkey.ts";
import { KeyCache } from "../../src/groth16/prove/key_cache.ts";
import { HostKey, proveWith } from "../../src/groth16/prove/prove.ts";
import { solidityCallData, verificationKeyOf } from "../../src/groth16/verify/exports.ts";
import { type Document, findFault } from "../../src/groth16/verify/verify.ts";
import { parseExactJson } from "../../src/io/exact_json.ts";
import { within } from "../../src/io/input_errors.ts";
import { type Flags, memoryFlag, parseArguments } from "../lib/arguments.ts";
import { openGpu, traceFor } from "../lib/device.ts";
import { print, printJson } from "../lib/terminal.ts";
import { type Action, readAction, USAGE } from "../proving/actions.ts";
import {
  computeWitness,
  loadWitness,
  openArgument,
  readJson,
  requireSafeOutputs,
  writeArgument,
} from "../proving/argument_files.ts";
import { StageDisplay } from "../proving/display.ts";

export const help = `Usage:
${USAGE}

Groth16 over BN254 and BLS12-381, with snarkjs's arguments, default names and files.
A proof is verified before it is written. verify exits with status 1 if a proof is invalid.

  --no-check        write the proof without verifying it
  --memory-mib N    the device memory to stay within (default 2048); a larger key is proved in slices
  --verbose, -v     list the stages with their times on standard error
  --trace FILE.json   write the time of each kernel and host step as a Chrome trace
  --report FILE.html  write them as a page
  --json            print the result as one JSON object`;

const KINDS = {
  "no-check": "switch",
  "memory-mib": "value",
  verbose: "switch",
  v: "switch",
  trace: "value",
  report: "value",
  json: "switch",
} as const;

async function prove(action: Action, paths: string[], flags: Flags<typeof KINDS>): Promise<number> {
  const memoryBytes = memoryFlag(flags["memory-mib"]);
  const full = action === "fullprove";
  const [keyPath, witnessPath] = [paths[full ? 2 : 0], paths[1]];
  const [proofPath, publicPath] = paths.slice(-2);
  const trace = traceFor(flags);
  using stages = new StageDisplay(flags.verbose || flags.v);
  using keyFile = await openArgument(keyPath);
  const key = await within(keyPath, () => readProvingKey(keyFile));
  const recordings = [flags.trace, flags.report].filter((path) => path !== undefined);
  await requireSafeOutputs(paths.slice(0, -2), [proofPath, publicPath, ...recordings]);
  stages.enter(full ? "computing the witness" : "reading the witness");
  const witness = await hostStep(
    trace,
    "the witness",
    () => full ? computeWitness(paths[0], witnessPath) : loadWitness(witnessPath),
  );
  await within(witnessPath, () => requireWitnessFits(key.header, witness));

  stages.enter("opening the device");
  using keys = new KeyCache(() => openGpu({ trace }), memoryBytes);
  await keys.open();
  const check = !flags["no-check"];
  stages.enter("loading the key and proving");
  const { proof, publicSignals } = await within(keyPath, () => {
    const host = new HostKey(key.header);
    return keys.use(
      { id: keyPath, read: () => key, keep: false },
      (device) => proveWith({ device, host }, witness, { check, onProgress: stages.enter }),
    );
  });
  const gpu = await keys.open();
  // The proof goes last: if it is there, so are its public signals.
  await writeArgument(publicPath, formatJson(publicSignals));
  await writeArgument(proofPath, formatJson(proof));
  if (flags.json) printJson({ adapter: gpu.adapter.name, checked: check, proof, publicSignals });
  if (trace) {
    const { writeRecording } = await import("../report/recording.ts");
    await writeRecording(flags, { gpu, heading: { title: `groth16 ${action}`, source: keyPath } });
  }
  return 0;
}

async function readDocuments(paths: string[]): Promise<Document[]> {
  const documents: Document[] = [];
  for (const name of paths) documents.push({ name, json: await readJson(name, parseExactJson) });
  return documents;
}

async function verify(paths: string[], json: boolean): Promise<number> {
  const documents = await readDocuments(paths);
  const reason = await findFault(documents[0], documents[1], documents[2]);
  if (json) printJson({ valid: reason === undefined, reason });
  else print(reason === undefined ? "OK!" : `Invalid proof: ${reason}`);
  return reason === undefined ? 0 : 1;
}

async function writeWitness([wasm, input, output]: string[], json: boolean): Promise<number> {
  await requireSafeOutputs([wasm, input], [output], "wtns");
  await writeArgument(output, encodeWitness(await computeWitness(input, wasm)));
  if (json) printJson({ written: output });
  return 0;
}

async function writeWitnessJson([witness, output]: string[], json: boolean): Promise<number> {
  await requireSafeOutputs([witness], [output]);
  const { values } = await loadWitness(witness);
  await writeArgument(output, formatJson(decodeIntegers(values, SCALAR_BYTES).map(String)));
  if (json) printJson({ written: output });
  return 0;
}

async function writeVerificationKey([zkey, output]: string[], json: boolean): Promise<number> {
  using file = await openArgument(zkey);
  const key = await within(zkey, () => verificationKeyOf(file));
  await requireSafeOutputs([zkey], [output]);
  await writeArgument(output, formatJson(key));
  if (json) printJson(key);
  return 0;
}

async function printCallData(paths: string[], json: boolean): Promise<number> {
  const [signals, proof] = await readDocuments(paths);
  const callData = await solidityCallData(proof, signals);
  if (json) printJson({ callData });
  else print(callData);
  return 0;
}

const WITHOUT_DEVICE = {
  "verify": verify,
  "wtns calculate": writeWitness,
  "wtns export json": writeWitnessJson,
  "zkey export verificationkey": writeVerificationKey,
  "zkey export soliditycalldata": printCallData,
};

export async function main(args: string[]): Promise<number> {
  const { flags, positionals } = parseArguments(args, KINDS, Infinity);
  const { action, paths } = readAction(positionals);
  if (action === "prove" || action === "fullprove") return await prove(action, paths, flags);
  return await WITHOUT_DEVICE[action](paths, flags.json);
}
