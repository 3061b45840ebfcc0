/** circom's `.r1cs`: constraints (A·w)(B·w) = C·w, each given by its three rows' nonzero terms. */
import { readInteger, SCALAR_BYTES } from "../../curves/bytes.ts";
import { InputError } from "../../gpu/errors.ts";
import { type ByteSource, wordsOf } from "../../io/sources.ts";
import { Sections, viewOf } from "./sections.ts";
import { TERM_WORDS } from "./terms.ts";

export interface ConstraintHeader {
  /** The order of the field, which need not be that of a curve that Kiln knows. */
  readonly prime: bigint;
  /** The length of a witness, its leading 1 included. */
  readonly wires: number;
  readonly outputs: number;
  readonly publicInputs: number;
  readonly privateInputs: number;
  /** The circuit's signals before the compiler removed any. */
  readonly labels: number;
  readonly constraints: number;
}

/** A file whose constraints have not been read yet. */
export interface ConstraintSystem {
  readonly header: ConstraintHeader;
  /** Whether it uses PLONK's custom gates, whose constraints are not in the file. */
  readonly customGates: boolean;
  readonly rows: ByteSource;
}

const HEADER_BYTES_BESIDES_PRIME = 32;
const MAX_PRIME_BYTES = 128;
const CUSTOM_GATE_USES = 5;
/** A term in the file is its wire, then its coefficient. */
const STORED_TERM_WORDS = 1 + SCALAR_BYTES / 4;
const BLOCK_WORDS = 1 << 20;

async function readHeader(section: ByteSource): Promise<ConstraintHeader> {
  const primeBytes = section.size - HEADER_BYTES_BESIDES_PRIME;
  if (primeBytes <= 0 || primeBytes > MAX_PRIME_BYTES || primeBytes % 8 !== 0) {
    throw new InputError("the header is damaged");
  }
  const bytes = await section.read(0, section.size);
  if (viewOf(bytes).getUint32(0, true) !== primeBytes) {
    throw new InputError("the header is damaged");
  }
  const counts = viewOf(bytes.subarray(4 + primeBytes));
  const [wires, outputs, publicInputs, privateInputs, constraints] = [0, 4, 8, 12, 24]
    .map((offset) => counts.getUint32(offset, true));
  if (outputs + publicInputs >= wires) {
    throw new InputError(
      `the header gives ${outputs + publicInputs} public signals, but only ${wires} wires`,
    );
  }
  const prime = readInteger(bytes.subarray(4, 4 + primeBytes));
  const labels = Number(counts.getBigUint64(16, true));
  return { prime, wires, outputs, publicInputs, privateInputs, labels, constraints };
}

export async function readConstraintSystem(file: ByteSource): Promise<ConstraintSystem> {
  const sections = await Sections.read(file, "r1cs");
  const header = await readHeader(sections.get(1, "header"));
  const rows = sections.get(2, "constraints");
  if (rows.size % 4 !== 0 || rows.size < 12 * header.constraints) {
    throw new InputError(
      `section 2 (constraints) has ${rows.size} bytes, which cannot be ` +
        `${header.constraints} constraints`,
    );
  }
  const uses = sections.has(CUSTOM_GATE_USES) && sections.get(CUSTOM_GATE_USES, "custom gates");
  // The section starts with its count, and circom may write one that is zero.
  return { header, rows, customGates: uses !== false && uses.size > 4 };
}

/**
 * The terms of a system over a 256-bit field, in the file's order: by constraint, and in each the
 * rows of A, B and C. A term has {@linkcode TERM_WORDS} words: its matrix (0 to 2), its constraint,
 * its wire, and its coefficient as a plain integer. A block may end inside a constraint, and its
 * memory is reused for the next.
 */
export async function* constraintTerms(
  { header, rows }: ConstraintSystem,
): AsyncGenerator<Uint32Array> {
  const totalWords = rows.size / 4;
  const blockWords = Math.min(BLOCK_WORDS, totalWords);
  const spare = new Uint8Array(4 * blockWords);
  const terms = new Uint32Array(Math.ceil(blockWords / STORED_TERM_WORDS) * TERM_WORDS);
  // `started` counts the rows whose length has been read, and `left` the current row's unread
  // terms.
  let [position, started, left] = [0, 0, 0];
  while (left > 0 || started < 3 * header.constraints) {
    const length = Math.min(blockWords, totalWords - position);
    const words = wordsOf(await rows.read(4 * position, 4 * length, spare));
    let [at, end] = [0, 0];
    while (at < length) {
      if (left === 0) {
        if (started === 3 * header.constraints) break;
        left = words[at++];
        started++;
        continue;
      }
      if (at + STORED_TERM_WORDS > length) break;
      const constraint = Math.floor((started - 1) / 3);
      if (words[at] >= header.wires) {
        throw new InputError(
          `constraint ${constraint} uses wire ${words[at]}, but there are ${header.wires}`,
        );
      }
      terms[end++] = (started - 1) % 3;
      terms[end++] = constraint;
      for (let i = 0; i < STORED_TERM_WORDS; i++) terms[end++] = words[at++];
      left--;
    }
    if (at === 0) {
      const constraint = Math.floor((left > 0 ? started - 1 : started) / 3);
      throw new InputError(`section 2 (constraints) ends inside constraint ${constraint}`);
    }
    position += at;
    if (end > 0) yield terms.subarray(0, end);
  }
  if (position < totalWords) {
    throw new InputError(
      `section 2 (constraints) goes on after the header's ${header.constraints} constraints`,
    );
  }
}
