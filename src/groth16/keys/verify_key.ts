import { InputError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { checkOptions } from "../../gpu/options.ts";
import { CALL_RULES, type CallOptions } from "../../gpu/progress.ts";
import { within } from "../../io/input_errors.ts";
import type { NamedFile } from "../../io/sources.ts";
import { Sections } from "../formats/sections.ts";
import { requireGroth16 } from "../formats/zkey.ts";
import { INPUT_FILE, type InputFile, inputRule, type KeyProgress, named, stepsOf } from "./call.ts";
import { POINTS_PER_MSM } from "./device/random_sums.ts";
import { readKeyFile, SECTION } from "./formats/key_file.ts";
import { piecesOf } from "./formats/output.ts";
import { Ptau } from "./formats/ptau.ts";
import type { Contribution } from "./key_history.ts";
import { type InitialKey, initialKey, type KeySection } from "./setup/initial_key.ts";
import { blamingKey, Invalid, Verification } from "./verification.ts";

/** Options of {@linkcode verifyKey}. It takes either `r1cs` or `initial`. */
export interface VerifyKeyOptions extends CallOptions<KeyProgress> {
  /** The key to check. */
  readonly zkey: InputFile;
  /** The powers of tau that it should have been made from. They are trusted. */
  readonly ptau: InputFile;
  /** The circuit that it should be for. */
  readonly r1cs?: InputFile;
  /** A first key that you have made or checked yourself, which saves making it again. */
  readonly initial?: InputFile;
}

/** What {@linkcode verifyKey} found. */
export type KeyVerdict = {
  /** The key is the circuit's. */
  readonly valid: true;
  /** The hash of the key as the set-up made it. */
  readonly circuitHash: Uint8Array;
  /** Oldest first. Anyone can forge proofs unless one of them was honest and is no beacon. */
  readonly contributions: readonly Contribution[];
} | {
  /** It is not. */
  readonly valid: false;
  /** The first fault that was found. */
  readonly reason: string;
};

async function storedKey(source: NamedFile): Promise<InitialKey> {
  const key = await readKeyFile(source);
  async function* sections(): AsyncGenerator<KeySection> {
    for (let id: number = SECTION.ic; id <= SECTION.contributions; id++) {
      const section = key.section(id);
      // Pieces must be whole points, and the C points are the only ones that are read as such.
      yield {
        id,
        size: section.size,
        pieces: piecesOf(section, POINTS_PER_MSM * key.header.curve.g1.pointBytes),
      };
    }
  }
  return { header: key.header, sections };
}

/**
 * Checks a key against its circuit and its powers of tau, with the verdict of `snarkjs zkey verify`.
 * A key with no contribution is valid too, so look at the list.
 *
 * @param gpu The device that makes the first key again, and sums the points.
 * @param options The key, the `.ptau`, and either the circuit or its first key.
 * @throws {InputError} when `zkey` is no Groth16 key at all, or another file is damaged or unfit.
 */
export async function verifyKey(gpu: Gpu, options: VerifyKeyOptions): Promise<KeyVerdict> {
  const files = { zkey: inputRule(), ptau: inputRule(), r1cs: INPUT_FILE, initial: INPUT_FILE };
  options = checkOptions(options, { ...CALL_RULES, ...files });
  const { r1cs, initial } = options;
  if (!r1cs === !initial) throw new InputError("expected either r1cs or initial, and not both");
  const step = stepsOf(options);
  const ptau = await Ptau.open(named(options.ptau, "the .ptau"));
  const first = r1cs
    ? await initialKey(named(r1cs, "the .r1cs"), ptau)
    : await storedKey(named(initial!, "the first key"));
  if (first.header.curve !== ptau.curve || first.header.domainSize > 2 ** ptau.power) {
    throw ptau.refusal("it is too small for the first key, or for another curve");
  }
  const zkey = named(options.zkey, "the .zkey");
  await within(zkey.name, async () => await requireGroth16(await Sections.read(zkey.file, "zkey")));
  try {
    const key = await blamingKey(() => readKeyFile(zkey));
    const contributions = await new Verification(gpu, key, step).against(first, ptau);
    return { valid: true, circuitHash: key.circuitHash, contributions };
  } catch (error) {
    if (error instanceof Invalid) return { valid: false, reason: error.message };
    throw error;
  }
}
