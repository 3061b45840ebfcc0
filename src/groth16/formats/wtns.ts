import { encodeIntegers, readInteger, SCALAR_BYTES } from "../../curves/bytes.ts";
import { type CurveName, CURVES } from "../../curves/curve.ts";
import { bytesOf } from "../../gpu/buffer.ts";
import { InputError, requireInteger } from "../../gpu/errors.ts";
import { type ByteSource, joinBytes, wordsOf } from "../../io/sources.ts";
import { curveOfOrder } from "./curve_names.ts";
import { Sections, viewOf } from "./sections.ts";
import { type KeyHeader, MAX_VARIABLES } from "./zkey.ts";

/** The value of every variable: 1, the public signals, then the secret ones. */
export interface Witness {
  readonly curve: CurveName;
  /** Little-endian integers of 32 bytes, each less than the field's order. */
  readonly values: Uint8Array;
}

const VERSION = 2;
const HEADER_BYTES = 4 + SCALAR_BYTES + 4;

/** The most that a file of `variables` values takes, with room for its headers. */
export function maxWitnessBytes(variables: number): number {
  return variables * SCALAR_BYTES + 4096;
}

function requireInField({ curve, values }: Witness): void {
  const order = wordsOf(encodeIntegers([CURVES[curve].fr.modulus], SCALAR_BYTES));
  const words = wordsOf(values);
  for (let at = 0; at < words.length; at += order.length) {
    let top = order.length - 1;
    while (top > 0 && words[at + top] === order[top]) top--;
    if (words[at + top] < order[top]) continue;
    throw new InputError(`value ${at / order.length} of the witness is outside the field`);
  }
}

export async function readWitness(file: ByteSource): Promise<Witness> {
  const sections = await Sections.read(file, "wtns");
  const section = sections.get(1, "header");
  const header = await section.read(0, Math.min(section.size, HEADER_BYTES));
  const fits = section.size === HEADER_BYTES && viewOf(header).getUint32(0, true) === SCALAR_BYTES;
  const curve = curveOfOrder(fits ? readInteger(header.subarray(4, -4)) : undefined).name;
  const count = viewOf(header).getUint32(HEADER_BYTES - 4, true);
  const body = sections.get(2, `${count} values`, count * SCALAR_BYTES);
  requireInteger("the number of values", count, [1, MAX_VARIABLES]);
  const witness = { curve, values: await body.read(0, body.size) };
  requireInField(witness);
  return witness;
}

/** The contents of a `.wtns` file, byte for byte as snarkjs writes it. */
export function encodeWitness({ curve, values }: Witness): Uint8Array<ArrayBuffer> {
  const words = (...each: number[]): Uint8Array => bytesOf(Uint32Array.from(each));
  const sectionOf = (id: number, size: number): Uint8Array =>
    words(id, size % 2 ** 32, size / 2 ** 32);
  return joinBytes([
    new TextEncoder().encode("wtns"),
    words(VERSION, 2),
    sectionOf(1, HEADER_BYTES),
    words(SCALAR_BYTES),
    encodeIntegers([CURVES[curve].fr.modulus], SCALAR_BYTES),
    words(values.length / SCALAR_BYTES),
    sectionOf(2, values.length),
    values,
  ]);
}

const SAMPLES = 256;

/**
 * Estimates, from a sample, the share of the values that are long: over 128 bits. Short values have
 * few nonzero digits, and so add little to an MSM's work.
 */
export function longShare({ values }: Witness): number {
  let long = 0;
  for (let i = 0; i < SAMPLES; i++) {
    const at = Math.floor(i * values.length / SCALAR_BYTES / SAMPLES) * SCALAR_BYTES;
    long += Number(values.subarray(at + SCALAR_BYTES / 2, at + SCALAR_BYTES).some(Boolean));
  }
  return long / SAMPLES;
}

/** A well-formed witness on the right curve, which cannot be one of this circuit. */
export class WitnessMisfit extends InputError {
  /**
   * A Worker's errors are rebuilt from their names, and only the public classes are known by name.
   */
  static override readonly name: string = "InputError";
}

/** `owner` is what messages call the file that `header` is from. */
export function requireWitnessFits(
  header: Pick<KeyHeader, "curve" | "variables">,
  { curve, values }: Witness,
  owner = "the key",
): void {
  if (curve !== header.curve) {
    throw new InputError(`the witness is for the curve ${curve}, but ${owner} for ${header.curve}`);
  }
  const length = values.length / SCALAR_BYTES;
  if (length !== header.variables) {
    throw new WitnessMisfit(
      `the witness has the wrong length: ${length} values, but ${owner} has ` +
        `${header.variables} variables; are they from the same circuit?`,
    );
  }
  if (readInteger(values.subarray(0, SCALAR_BYTES)) !== 1n) {
    throw new WitnessMisfit("the first value of a witness must be 1");
  }
}

/** A copy of the public signals. */
export function publicValues({ publicCount }: KeyHeader, { values }: Witness): Uint8Array {
  return new Uint8Array(values.subarray(SCALAR_BYTES, SCALAR_BYTES * (1 + publicCount)));
}
