/** Makes one proof. The page ends this Worker afterwards, which frees the device and the witness. */
import {
  type ByteSource,
  fullProve,
  InputError,
  ProofError,
  type ProofResult,
  prove,
  type VerificationKey,
  verificationKeyOf,
  verify,
  type WitnessRecipe,
} from "../../src/groth16/mod.ts";
import { serveCalls } from "../../src/runtime/mod.ts";
import { openGpu, type Tuned } from "../shared/tuned.ts";

export type Role = "key" | "witness" | "wasm" | "input";
export type Chosen = Readonly<Partial<Record<Role, File>>>;

export interface Proved extends ProofResult {
  readonly verificationKey: VerificationKey;
  readonly valid: boolean;
  readonly adapter: string;
}

export type ProverEvents = {
  stage(name: string): void;
  /** The share of the key that has been read. */
  progress(share: number): void;
};

/** The prover's errors name no file, so this follows which files are in use. */
let inUse = "";

/** A key is read in parts, so that it never has to fit in memory. */
function sourceOf(file: File, onRead?: (bytes: number) => void): ByteSource {
  inUse = file.name;
  return {
    size: file.size,
    async read(offset, length): Promise<Uint8Array<ArrayBuffer>> {
      inUse = file.name;
      // A browser refuses to read a file that has been edited since it was chosen.
      const bytes = await file.slice(offset, offset + length).arrayBuffer().catch(() => {
        throw new InputError("it has changed or gone; choose it again");
      });
      onRead?.(length);
      return new Uint8Array(bytes);
    },
  };
}

async function recipeOf(files: Chosen): Promise<WitnessRecipe> {
  const whole = async (file: File): Promise<Uint8Array> => await sourceOf(file).read(0, file.size);
  const input = new TextDecoder().decode(await whole(files.input!));
  const bytes = await whole(files.wasm!);
  const wasm = await WebAssembly.compile(bytes as BufferSource).catch((error) => {
    throw new InputError(`the WebAssembly is damaged: ${error.message}`);
  });
  return { input, wasm };
}

async function proveFiles(files: Chosen, tuned: Tuned): Promise<Proved> {
  const { witness, wasm, input } = files;
  const key = files.key!;
  function onProgress(stage: string): void {
    // Until a stage reads a file, what fails in it is the match between two of them.
    inUse = stage === "computing the witness"
      ? `${input!.name}, given to ${wasm!.name}`
      : `${(witness ?? wasm)!.name} with ${key.name}`;
    void tell("stage", stage);
  }
  onProgress("reading the files");
  const verificationKey = await verificationKeyOf(sourceOf(key));
  const source = witness ? { witness: sourceOf(witness) } : await recipeOf(files);
  onProgress("opening the device");
  using gpu = (await openGpu(tuned)).gpu;
  let read = 0;
  const zkey = sourceOf(key, (bytes) => void tell("progress", (read += bytes) / key.size));
  if (witness) onProgress("reading the witness");
  const result = "witness" in source
    ? await prove(gpu, { zkey, ...source }, { onProgress })
    : await fullProve(gpu, { zkey, ...source }, { onProgress });
  onProgress("verifying the files");
  const valid = await verify(verificationKey, result.publicSignals, result.proof);
  return { ...result, verificationKey, valid, adapter: gpu.adapter.name };
}

const calls = {
  prove({ files, tuned }: { files: Chosen; tuned: Tuned }): Promise<Proved> {
    return proveFiles(files, tuned).catch((error) => {
      const ofFiles = error instanceof InputError || error instanceof ProofError;
      throw ofFiles ? new InputError(`${inUse}: ${error.message}`) : error;
    });
  },
};

export type ProverCalls = typeof calls;
const tell = serveCalls<ProverEvents>(calls);
