/** A key in pieces: any consecutive parts of a `.zkey`, or the section files of zk-email's snarkjs. */
import { bytesOf } from "../../src/gpu/buffer.ts";
import { InputError } from "../../src/gpu/errors.ts";
import { type ByteSource, joinBytes, partOf, sourceOf } from "../../src/io/sources.ts";

/** `circuit.zkeyb` holds section 1 of `circuit.zkey`, and so on. */
export const SECTION_LETTERS: readonly string[] = [..."bcdefghijk"];
/** "zky" and the letter, the version, a count of 1, and the section's size. */
const SECTION_HEADER_BYTES = 20;

function concatenated(parts: readonly ByteSource[]): ByteSource {
  const size = parts.reduce((total, part) => total + part.size, 0);
  async function read(offset: number, length: number): Promise<Uint8Array> {
    if (offset + length > size) throw new InputError("the file ends early");
    const found: Uint8Array[] = [];
    let start = 0;
    for (const part of parts) {
      const from = Math.max(0, offset - start);
      const to = Math.min(part.size, offset + length - start);
      if (from < to) found.push(await part.read(from, to - from));
      start += part.size;
    }
    return found.length === 1 ? found[0] : joinBytes(found);
  }
  return { size, read };
}

function words(...values: number[]): ByteSource {
  return sourceOf(bytesOf(Uint32Array.from(values)));
}

/** The pieces as one `.zkey`. Only their first bytes are read now. */
export async function joinPieces(pieces: readonly ByteSource[]): Promise<ByteSource> {
  const magics: string[] = [];
  for (const piece of pieces) {
    magics.push(String.fromCharCode(...await piece.read(0, Math.min(4, piece.size))));
  }
  if (!magics[0]?.startsWith("zky")) return concatenated(pieces);
  const sections = pieces.flatMap((piece, i) => {
    const id = 1 + SECTION_LETTERS.findIndex((letter) => magics[i] === `zky${letter}`);
    if (id === 0 || piece.size < SECTION_HEADER_BYTES) {
      throw new InputError(`piece ${i + 1} is not a section of a key, as the first is`);
    }
    // The size is left as the piece states it, so that one which was cut short is refused.
    const sizeAt = SECTION_HEADER_BYTES - 8;
    return [words(id), partOf(piece, sizeAt, piece.size - sizeAt)];
  });
  return concatenated([
    sourceOf(new TextEncoder().encode("zkey")),
    words(1, pieces.length),
    ...sections,
  ]);
}
