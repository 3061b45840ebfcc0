import { decodeIntegers, SCALAR_BYTES } from "../../src/curves/bytes.ts";
import { hostStep } from "../../src/gpu/trace.ts";
import { formatJson } from "../../src/groth16/formats/proof_json.ts";
import { encodeWitness, requireWitnessFits } from "../../src/groth16/formats/wtns.ts";
import { KeyCache } from "../../src/groth16/prove/key_cache.ts";
import { HostKey, proveWith } from "../../src/groth16/prove/prove.ts";
import { exportVerificationKey, solidityCallData } from "../../src/groth16/verify/exports.ts";
import { type Document, findFault } from "../../src/groth16/verify/verify.ts";
import { parseExactJson } from "../../src/io/exact_json.ts";
import { within } from "../../src/io/input_errors.ts";
import { memoryFlag } from "../lib/arguments.ts";
import { openGpu, traceFor } from "../lib/device.ts";
import { print, printJson, tell } from "../lib/terminal.ts";
import { type Action, type ActionCall, logOptions, readCall, USAGE } from "../proving/actions.ts";
import {
  computeWitness,
  loadWitness,
  openArgument,
  readJson,
  requireSafeOutputs,
  writeArgument,
} from "../proving/argument_files.ts";
import type * as CircuitActions from "../proving/circuit_actions.ts";
import { StageDisplay } from "../proving/display.ts";
import { readKeyAndWarn, warnOfVerificationKey } from "../proving/key_warning.ts";

export const help = `Usage:
${USAGE}

Groth16 over BN254 and BLS12-381, with snarkjs's arguments, default names and files.
A proof is verified before it is written. The status is 1 if verify finds a proof invalid,
zkey verify a key, or wtns check a constraint that fails.

  --no-check        write the proof without verifying it
  --memory-mib N    the device memory to stay within (default 2048); a larger key is proved in slices
  --verbose, -v     list the stages with their times on standard error
  --trace FILE.json   write the time of each kernel and host step as a Chrome trace
  --report FILE.html  write them as a page
  --log             show the circuit's log() on standard error; it may hold secrets
  --sym FILE        the signals' names for wtns check (default: the .sym beside the .r1cs)
  --eip2537         lay the call data out for the contract of a BLS12-381 key
  --name TEXT, -n   a contribution's public name
  --entropy TEXT, -e  mixed into a contribution's secret (default: a line of standard input)
  --json            print the result as one JSON object`;

async function prove({ action, paths, flags }: ActionCall): Promise<number> {
  const memoryBytes = memoryFlag(flags["memory-mib"]);
  const full = action === "fullprove";
  const [keyPath, witnessPath] = [paths[full ? 2 : 0], paths[1]];
  const [proofPath, publicPath] = paths.slice(-2);
  const trace = traceFor(flags);
  using stages = new StageDisplay(flags.verbose || flags.v);
  using keyFile = await openArgument(keyPath);
  const key = await readKeyAndWarn(keyPath, keyFile);
  const recordings = [flags.trace, flags.report].filter((path) => path !== undefined);
  await requireSafeOutputs(paths.slice(0, -2), [proofPath, publicPath, ...recordings]);
  stages.enter(full ? "computing the witness" : "reading the witness");
  const witness = await hostStep(
    trace,
    "the witness",
    () =>
      full ? computeWitness(paths[0], witnessPath, logOptions(flags)) : loadWitness(witnessPath),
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

async function verify({ paths, flags }: ActionCall): Promise<number> {
  const documents = await readDocuments(paths);
  const reason = await findFault(documents[0], documents[1], documents[2]);
  warnOfVerificationKey(paths[0], documents[0].json);
  if (flags.json) printJson({ valid: reason === undefined, reason });
  else print(reason === undefined ? "OK!" : `Invalid proof: ${reason}`);
  return reason === undefined ? 0 : 1;
}

async function writeWitness({ paths: [wasm, input, output], flags }: ActionCall): Promise<number> {
  await requireSafeOutputs([wasm, input], [output], "wtns");
  await writeArgument(output, encodeWitness(await computeWitness(input, wasm, logOptions(flags))));
  if (flags.json) printJson({ written: output });
  return 0;
}

async function writeWitnessJson({ paths: [witness, output], flags }: ActionCall): Promise<number> {
  await requireSafeOutputs([witness], [output]);
  const { values } = await loadWitness(witness);
  await writeArgument(output, formatJson(decodeIntegers(values, SCALAR_BYTES).map(String)));
  if (flags.json) printJson({ written: output });
  return 0;
}

async function writeVerificationKey({ paths: [zkey, output], flags }: ActionCall): Promise<number> {
  using file = await openArgument(zkey);
  const { header } = await readKeyAndWarn(zkey, file);
  const key = await within(zkey, () => exportVerificationKey(header));
  await requireSafeOutputs([zkey], [output]);
  await writeArgument(output, formatJson(key));
  if (flags.json) printJson(key);
  return 0;
}

async function writeContract({ paths: [zkey, output], flags }: ActionCall): Promise<number> {
  const { contractOf } = await import("../../src/groth16/verify/contract.ts");
  using file = await openArgument(zkey);
  const { header } = await readKeyAndWarn(zkey, file);
  await requireSafeOutputs([zkey], [output]);
  await writeArgument(output, await within(zkey, () => contractOf(header)));
  if (flags.json) printJson({ written: output });
  return 0;
}

async function printCallData({ paths, flags }: ActionCall): Promise<number> {
  const [signals, proof] = await readDocuments(paths);
  const callData = await solidityCallData(proof, signals, { eip2537: flags.eip2537 });
  if (!flags.eip2537 && Object(proof.json).curve === "bls12381") {
    tell("warning: these numbers fit no uint; add --eip2537 for the contract of a BLS12-381 key");
  }
  if (flags.json) printJson({ callData });
  else print(callData);
  return 0;
}

/** Loaded on demand, so that a proof does not wait for code that it never runs. */
const circuitActions = (): Promise<typeof CircuitActions> =>
  import("../proving/circuit_actions.ts");

async function onKeys(call: ActionCall): Promise<number> {
  return await (await import("../proving/key_actions.ts")).runKeyAction(call);
}

/** Each gives the exit status. */
const RUNNERS: Record<Action, (call: ActionCall) => Promise<number>> = {
  "setup": onKeys,
  "prove": prove,
  "fullprove": prove,
  "verify": verify,
  "wtns calculate": writeWitness,
  "wtns check": async (call) => await (await circuitActions()).printVerdict(call),
  "wtns export json": writeWitnessJson,
  "r1cs info": async (call) => await (await circuitActions()).printInfo(call),
  "powersoftau new": onKeys,
  "powersoftau contribute": onKeys,
  "powersoftau prepare phase2": onKeys,
  "zkey contribute": onKeys,
  "zkey beacon": onKeys,
  "zkey verify": onKeys,
  "zkey verify init": onKeys,
  "zkey export verificationkey": writeVerificationKey,
  "zkey export solidityverifier": writeContract,
  "zkey export soliditycalldata": printCallData,
};

export function run(call: ActionCall): Promise<number> {
  return RUNNERS[call.action](call);
}

export async function main(args: string[]): Promise<number> {
  return await run(readCall(args));
}
