import { type KeyHeader, readProvingKey } from "../../groth16/formats/zkey.ts";
import { type ExportedKey, exportVerificationKey } from "../../groth16/verify/exports.ts";
import { Circuit, MAX_WASM_BYTES } from "../../groth16/witness/circuit.ts";
import { limitsFor } from "../../groth16/witness/limits.ts";
import { within } from "../../io/input_errors.ts";
import { witnessLimitsOf } from "../../workloads/proving/keys.ts";
import { files } from "../../workloads/host/files.ts";
import type { ServerConfig } from "../config.ts";
import { PinnedFile } from "./pinned_file.ts";

export interface ServedCircuit {
  readonly name: string;
  readonly path: string;
  readonly zkey: PinnedFile;
  readonly wasm?: Uint8Array;
  readonly header: KeyHeader;
  readonly verificationKey: ExportedKey;
}

/** Opens and checks every circuit's files. The keys stay open, in `owner`. */
export async function openCircuits(
  config: ServerConfig,
  owner: Pick<DisposableStack, "use">,
): Promise<Map<string, ServedCircuit>> {
  const circuits = new Map<string, ServedCircuit>();
  for (const [name, { zkey: path, wasm: wasmPath }] of Object.entries(config.circuits)) {
    const zkey = await PinnedFile.pin(owner.use(await files.open(path)), path);
    const { header } = await within(path, () => readProvingKey(zkey));
    const verificationKey = await within(path, () => exportVerificationKey(header));
    const wasm = wasmPath ? await files.read(wasmPath, MAX_WASM_BYTES) : undefined;
    const limits = limitsFor(header, witnessLimitsOf(config));
    if (wasm) await within(wasmPath!, () => Circuit.load(wasm, { limits }));
    circuits.set(name, { name, path, zkey, wasm, header, verificationKey });
  }
  return circuits;
}
