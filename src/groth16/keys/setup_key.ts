import type { Gpu } from "../../gpu/gpu.ts";
import { checkOptions } from "../../gpu/options.ts";
import type { CallOptions } from "../../gpu/progress.ts";
import {
  type InputFile,
  inputRule,
  type KeyProgress,
  named,
  stepsOf,
  writingRules,
} from "./call.ts";
import { HASH_BYTES } from "./formats/contributions.ts";
import { encodeHeader, GROTH16, SECTION } from "./formats/key_file.ts";
import { type OutputFile, SectionWriter, wordBytes } from "./formats/output.ts";
import { Ptau } from "./formats/ptau.ts";
import { initialKey } from "./setup/initial_key.ts";

/** Options of {@linkcode setupKey}. */
export interface SetupOptions extends CallOptions<KeyProgress> {
  /** The circuit's constraints, as circom writes them. */
  readonly r1cs: InputFile;
  /** Prepared powers of tau. Only the parts for the circuit's size are read. */
  readonly ptau: InputFile;
  /** Takes the key. */
  readonly output: OutputFile;
}

/**
 * Makes a circuit's first key, with the same bytes as `snarkjs groth16 setup`. Anyone can forge
 * proofs under it until it has had a contribution; see {@linkcode contributeToKey}.
 *
 * @param gpu The device that sums the points.
 * @param options The two files to read, and the one to write.
 * @returns The circuit's hash, of 64 bytes, which every later key of the ceremony keeps.
 * @throws {InputError} when a file is damaged or past a limit, or the `.ptau` is too small,
 *   unprepared or of another curve. Those three are refused before anything is written.
 * @throws {OutOfMemoryError} when the host cannot hold a point for each wire.
 */
export async function setupKey(
  gpu: Gpu,
  options: SetupOptions,
): Promise<{ circuitHash: Uint8Array }> {
  options = checkOptions(options, { ...writingRules(), r1cs: inputRule(), ptau: inputRule() });
  const step = stepsOf(options);
  const ptau = await Ptau.open(named(options.ptau, "the .ptau"));
  const key = await initialKey(named(options.r1cs, "the .r1cs"), ptau);
  const writer = await SectionWriter.start(options.output, "zkey", SECTION.contributions);
  await writer.section(SECTION.protocol, wordBytes(GROTH16));
  await writer.section(SECTION.header, encodeHeader(key.header));
  let last: Uint8Array = new Uint8Array();
  for await (const { id, size, pieces } of key.sections(gpu, step)) {
    await writer.begin(id, size);
    for await (last of pieces) await writer.write(last);
  }
  return { circuitHash: last.slice(0, HASH_BYTES) };
}
