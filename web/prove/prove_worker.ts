/** Makes one proof. The page ends this Worker afterwards, which frees the device and the witness. */
import {
  type ByteSource,
  fullProve,
  InputError,
  type ProofResult,
  prove,
  type VerificationKey,
  verificationKeyOf,
  verify,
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

/** A key is read in parts, so that it never has to fit in memory. */
function sourceOf(file: File, onRead?: (bytes: number) => void): ByteSource {
  return {
    size: file.size,
    async read(offset, length): Promise<Uint8Array> {
      const bytes = await file.slice(offset, offset + length).arrayBuffer().catch(() => {
        throw new InputError(`${file.name} has changed or gone; choose it again`);
      });
      onRead?.(length);
      return new Uint8Array(bytes);
    },
  };
}

const calls = {
  async prove({ files, tuned }: { files: Chosen; tuned: Tuned }): Promise<Proved> {
    const onProgress = (name: string): void => void tell("stage", name);
    const key = files.key!;
    onProgress("reading the key's header");
    const verificationKey = await verificationKeyOf(sourceOf(key)).catch((error) => {
      throw new InputError(`${key.name}: ${error.message}`);
    });
    onProgress("opening the device");
    using gpu = (await openGpu(tuned)).gpu;
    let read = 0;
    const zkey = sourceOf(key, (bytes) => void tell("progress", (read += bytes) / key.size));
    let result: ProofResult;
    if (files.witness) {
      onProgress("reading the witness");
      result = await prove(gpu, { zkey, witness: sourceOf(files.witness) }, { onProgress });
    } else {
      const wasm = await sourceOf(files.wasm!).read(0, files.wasm!.size);
      result = await fullProve(gpu, { zkey, wasm, input: await files.input!.text() }, {
        onProgress,
      });
    }
    onProgress("verifying the files");
    const valid = await verify(verificationKey, result.publicSignals, result.proof);
    return { ...result, verificationKey, valid, adapter: gpu.adapter.name };
  },
};

export type ProverCalls = typeof calls;
const tell = serveCalls<ProverEvents>(calls);
