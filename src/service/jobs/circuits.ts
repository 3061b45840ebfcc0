import { Buffer } from "node:buffer";
import { InputError } from "../../gpu/errors.ts";
import { type KeyHeader, lacksContribution, readProvingKey } from "../../groth16/formats/zkey.ts";
import { type ExportedKey, exportVerificationKey } from "../../groth16/verify/exports.ts";
import { Circuit, MAX_WASM_BYTES } from "../../groth16/witness/circuit.ts";
import { MAX_JSON_BYTES } from "../../groth16/witness/input.ts";
import { limitsFor } from "../../groth16/witness/limits.ts";
import { within } from "../../io/input_errors.ts";
import { files, readText } from "../../workloads/host/files.ts";
import { FORGEABLE } from "../../workloads/proving/forgeable.ts";
import { witnessLimitsOf } from "../../workloads/proving/keys.ts";
import type { ServerConfig } from "../config.ts";
import { GeneratorProbe } from "./generator_probe.ts";
import { PinnedFile } from "./pinned_file.ts";
import { readInputSymbols } from "./symbols.ts";

export interface ServedCircuit {
  readonly name: string;
  readonly paths: ServerConfig["circuits"][string];
  readonly zkey: PinnedFile;
  readonly wasm?: Uint8Array;
  readonly probe?: GeneratorProbe;
  readonly symbols?: string;
  readonly sampleInput?: string;
  readonly header: KeyHeader;
  readonly verificationKey: ExportedKey;
}

async function openGenerator(
  path: string,
  header: KeyHeader,
  config: ServerConfig,
): Promise<Pick<ServedCircuit, "wasm" | "probe">> {
  const wasm = await files.read(path, MAX_WASM_BYTES);
  const limits = limitsFor(header, witnessLimitsOf(config));
  return await within(path, async () => {
    await Circuit.load(wasm, { limits });
    const probe = await GeneratorProbe.of(wasm, limits);
    await probe.requireFits(header);
    return { wasm, probe };
  });
}

/** Opens and checks a circuit's files. The key stays open, in `owner`. */
export async function openCircuit(
  name: string,
  config: ServerConfig,
  owner: DisposableStack,
): Promise<ServedCircuit> {
  const paths = config.circuits[name];
  const zkey = await PinnedFile.pin(owner.use(await files.open(paths.zkey)), paths.zkey);
  const { header } = await within(paths.zkey, () => readProvingKey(zkey));
  if (config.refuse_uncontributed_keys && lacksContribution(header)) {
    throw new InputError(`${paths.zkey}: ${FORGEABLE}. refuse_uncontributed_keys is set`);
  }
  return {
    name,
    paths,
    zkey,
    header,
    verificationKey: await within(paths.zkey, () => exportVerificationKey(header)),
    ...paths.wasm && await openGenerator(paths.wasm, header, config),
    symbols: paths.sym && await readInputSymbols(paths.sym),
    sampleInput: paths.sample_input && await readText(paths.sample_input, MAX_JSON_BYTES),
  };
}

/** Whether `fresh`, which has just been opened, would change nothing. */
export function isSameCircuit(served: ServedCircuit, fresh: ServedCircuit): boolean {
  const none = new Uint8Array();
  return served.paths.zkey === fresh.paths.zkey && served.zkey.stillEquals(fresh.zkey) &&
    Buffer.compare(served.wasm ?? none, fresh.wasm ?? none) === 0 &&
    served.symbols === fresh.symbols && served.sampleInput === fresh.sampleInput;
}
