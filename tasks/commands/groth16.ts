import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../../src/gpu/errors.ts";
import { Gpu } from "../../src/gpu/gpu.ts";
import { Circuit, MAX_WASM_BYTES } from "../../src/groth16/circuit.ts";
import { MAX_JSON_BYTES, parseCircuitInput } from "../../src/groth16/input.ts";
import { KeyProver } from "../../src/groth16/key_prover.ts";
import { formatJson } from "../../src/groth16/proof_json.ts";
import { describeBinary } from "../../src/groth16/sections.ts";
import { type Document, findFault } from "../../src/groth16/verify.ts";
import { readWitness, requireWitnessFits, type Witness } from "../../src/groth16/wtns.ts";
import { readProvingKey } from "../../src/groth16/zkey.ts";
import { parseExactJson } from "../../src/io/exact_json.ts";
import { within } from "../../src/io/text.ts";
import { type Flags, integerFlag, oneOf, parseArguments } from "../lib/arguments.ts";
import { files, readText } from "../lib/files.ts";
import { print, printJson, ProgressDisplay } from "../lib/terminal.ts";

const DEFAULT_FILES = {
  prove: ["circuit_final.zkey", "witness.wtns", "proof.json", "public.json"],
  fullprove: ["input.json", "circuit.wasm", "circuit_final.zkey", "proof.json", "public.json"],
  verify: ["verification_key.json", "public.json", "proof.json"],
} as const;

type Action = keyof typeof DEFAULT_FILES;
const ACTIONS = Object.keys(DEFAULT_FILES) as Action[];

function usage(action: Action): string {
  return `  groth16 ${action.padEnd(9)} [${DEFAULT_FILES[action].join("] [")}]`;
}

export const help = `Usage:
${ACTIONS.map(usage).join("\n")}

Groth16 over BN254 and BLS12-381, with snarkjs's arguments, default names and files.
A proof is verified before it is written. verify exits with status 1 if a proof is invalid.

  --no-check        write the proof without verifying it
  --memory-mib N    the device memory to stay within (default 2048); a larger key is proved in slices
  --verbose, -v     list the stages with their times on standard error
  --json            print the result as one JSON object`;

const KINDS = {
  "no-check": "switch",
  "memory-mib": "value",
  verbose: "switch",
  v: "switch",
  json: "switch",
} as const;

/** The current stage on a terminal, and with `verbose` a line for each one that has ended. */
class Stages implements Disposable {
  #display = new ProgressDisplay();
  #current = { name: "starting", since: 0 };

  constructor(readonly verbose: boolean) {}

  readonly enter = (name: string): void => {
    this[Symbol.dispose]();
    this.#current = { name, since: performance.now() };
    // A display skips updates that follow each other closely, and a stage must not be skipped.
    this.#display = new ProgressDisplay();
    this.#display.status(name);
  };

  [Symbol.dispose](): void {
    const { name, since } = this.#current;
    const seconds = ((performance.now() - since) / 1000).toFixed(3);
    if (this.verbose) this.#display.log(`${seconds.padStart(8)} s  ${name}`);
    this.#display[Symbol.dispose]();
  }
}

async function readJson<T>(path: string, parse: (text: string) => T): Promise<T> {
  using file = await files.open(path);
  const binary = describeBinary(await file.read(0, Math.min(file.size, 4)));
  if (binary) throw new InputError(`${path}: expected JSON, found ${binary}`);
  const text = await readText(path, MAX_JSON_BYTES);
  return await within(path, () => parse(text));
}

/** circom writes NAME.sym beside the folder NAME_js that holds NAME.wasm. */
async function symbolsNear(wasm: string): Promise<string | undefined> {
  for (const folder of [".", ".."]) {
    const path = join(dirname(wasm), folder, `${basename(wasm, ".wasm")}.sym`);
    if (!await files.exists(path)) continue;
    // The main component's signals come first, and the rest can run to gigabytes.
    using file = await files.open(path);
    return new TextDecoder().decode(await file.read(0, Math.min(file.size, 64 << 20)));
  }
}

async function computeWitness(inputPath: string, wasmPath: string): Promise<Witness> {
  const input = await readJson(inputPath, parseCircuitInput);
  const wasm = await files.read(wasmPath, MAX_WASM_BYTES);
  const circuit = await within(wasmPath, () => Circuit.load(wasm, () => symbolsNear(wasmPath)));
  return await within(inputPath, () => circuit.witness(input));
}

async function loadWitness(path: string): Promise<Witness> {
  using file = await files.open(path);
  return await within(path, () => readWitness(file));
}

/** Refuses, before any work, outputs that would fail halfway or replace something precious. */
async function requireSafeOutputs(paths: readonly string[]): Promise<void> {
  const real = await Promise.all(
    paths.map((path) => Deno.realPath(path).catch(() => resolve(path))),
  );
  for (const i of [paths.length - 2, paths.length - 1]) {
    if (real.indexOf(real[i]) < i) {
      throw new InputError(`${paths[i]} is given twice, and would be overwritten`);
    }
    if (!await files.exists(paths[i])) continue;
    using file = await files.open(paths[i]);
    const binary = describeBinary(await file.read(0, Math.min(file.size, 4)));
    if (binary) throw new InputError(`${paths[i]}: the output would overwrite ${binary}`);
  }
}

async function prove(action: Action, paths: string[], flags: Flags<typeof KINDS>): Promise<number> {
  const mebibytes = integerFlag("memory-mib", flags["memory-mib"], [1, 2 ** 24]);
  const full = action === "fullprove";
  const [keyPath, witnessPath] = [paths[full ? 2 : 0], paths[1]];
  const [proofPath, publicPath] = paths.slice(-2);
  using stages = new Stages(flags.verbose || flags.v);
  using keyFile = await files.open(keyPath);
  const key = await within(keyPath, () => readProvingKey(keyFile));
  await requireSafeOutputs(paths);
  stages.enter(full ? "computing the witness" : "reading the witness");
  const witness = await (full ? computeWitness(paths[0], witnessPath) : loadWitness(witnessPath));
  await within(witnessPath, () => requireWitnessFits(key.header, witness));

  stages.enter("opening the device");
  using gpu = await Gpu.open();
  const check = !flags["no-check"];
  const options = { check, memoryBytes: mebibytes && mebibytes * 2 ** 20, onStage: stages.enter };
  const { proof, publicSignals } = await within(
    keyPath,
    () => KeyProver.proveOnce(gpu, { key, witness }, options),
  );
  // The proof goes last: if it is there, so are its public signals.
  await files.write(publicPath, formatJson(publicSignals));
  await files.write(proofPath, formatJson(proof));
  if (flags.json) printJson({ adapter: gpu.adapter.name, checked: check, proof, publicSignals });
  return 0;
}

async function verify(paths: string[], json: boolean): Promise<number> {
  const documents: Document[] = [];
  for (const name of paths) documents.push({ name, json: await readJson(name, parseExactJson) });
  const reason = await findFault(documents[0], documents[1], documents[2]);
  if (json) printJson({ valid: reason === undefined, reason });
  else print(reason === undefined ? "OK!" : `Invalid proof: ${reason}`);
  return reason === undefined ? 0 : 1;
}

export async function main(args: string[]): Promise<number> {
  const { flags, positionals: [word, ...given] } = parseArguments(args, KINDS, Infinity);
  const action = oneOf("the action", word, ACTIONS);
  const defaults = DEFAULT_FILES[action];
  if (given.length > defaults.length) {
    throw new InputError(
      `unexpected argument "${given[defaults.length]}"; usage:\n${usage(action)}`,
    );
  }
  const paths = defaults.map((name, i) => given[i] || name);
  return await (action === "verify" ? verify(paths, flags.json) : prove(action, paths, flags));
}
