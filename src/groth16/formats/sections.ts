/** The container that snarkjs's binary files share: a magic word, a version, numbered sections. */
import { InputError } from "../../gpu/errors.ts";
import { type ByteSource, partOf } from "../../io/sources.ts";

const KINDS: Record<string, string> = {
  "zkey": "a proving key (.zkey)",
  "wtns": "a witness (.wtns)",
  "r1cs": "a constraint system (.r1cs)",
  "ptau": "a powers-of-tau file (.ptau)",
  "\0asm": "a witness generator (.wasm)",
};

const SWAPPED = "; check the order of the arguments";
const GRAPH = "wtns.graph";
const HEADER_BYTES = 12;
const MAX_VERSION = 2;
const MAX_SECTIONS = 256;

function magicOf(start: Uint8Array): string {
  return String.fromCharCode(...start.subarray(0, 4));
}

/** Names a binary file of snarkjs's or circom's that was given in the place of another. */
export function describeBinary(start: Uint8Array): string | undefined {
  const magic = magicOf(start);
  return Object.hasOwn(KINDS, magic) ? KINDS[magic] + SWAPPED : undefined;
}

/** Files that are often given by mistake, recognised by their first four bytes, with advice. */
const MISHAPS: readonly (readonly [RegExp, string])[] = [
  [/^.\x8b/, "gzip data; unpack it first"],
  [/^(PK[^ -~]{2}|\(\xb5\/\xfd|\xfd7zX)/, "an archive; unpack it first"],
  [/^(\xef\xbb\xbf|\s)*</, "HTML or XML; is it a server's error page?"],
  [/^\s*[[{]/, `JSON${SWAPPED}`],
  [/^vers/, "text; is it a Git LFS pointer?"],
  [/^zky[b-k]/, "one section of a key in pieces; give all of them"],
  [/^$/, "an empty file"],
];

export function describeMishap(start: Uint8Array): string | undefined {
  return MISHAPS.find(([pattern]) => pattern.test(magicOf(start)))?.[1];
}

/** Throws unless a file starts with `magic`, and says what the file is when it can tell. */
export function requireKind(start: Uint8Array, magic: string): void {
  // A circom-witnesscalc graph starts with "wtns" too, so the magic word alone would let it pass.
  if (String.fromCharCode(...start.subarray(0, GRAPH.length)) === GRAPH) {
    const advice = "Kiln runs only the .wasm that circom writes, or proves a .wtns from that tool";
    throw new InputError(
      `expected ${KINDS[magic]}, found a graph of circom-witnesscalc; ${advice}`,
    );
  }
  if (magicOf(start) === magic) return;
  const found = describeBinary(start) ?? describeMishap(start) ?? "a file of another kind";
  throw new InputError(`expected ${KINDS[magic]}, found ${found}`);
}

export async function requireFileKind(file: ByteSource, magic: string): Promise<void> {
  requireKind(await file.read(0, Math.min(file.size, GRAPH.length)), magic);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export class Sections {
  readonly #sections = new Map<number, ByteSource>();
  readonly #offsets = new Map<number, number>();

  /** Reads the table of sections, which may come in any order, and none of their contents. */
  static async read(file: ByteSource, magic: string): Promise<Sections> {
    const headerAt = async (offset: number): Promise<DataView> => {
      if (offset + HEADER_BYTES <= file.size) return viewOf(await file.read(offset, HEADER_BYTES));
      throw new InputError(`the file is cut short: it ends in a header, after ${file.size} bytes`);
    };
    await requireFileKind(file, magic);
    const header = await headerAt(0);
    const [version, count] = [header.getUint32(4, true), header.getUint32(8, true)];
    if (version > MAX_VERSION) {
      throw new InputError(`expected format version ${MAX_VERSION} or lower, found ${version}`);
    }
    if (count > MAX_SECTIONS) {
      throw new InputError(`the file claims ${count} sections; the limit is ${MAX_SECTIONS}`);
    }
    const sections = new Sections();
    for (let i = 0, offset = HEADER_BYTES; i < count; i++) {
      const entry = await headerAt(offset);
      const [id, size] = [entry.getUint32(0, true), entry.getBigUint64(4, true)];
      offset += HEADER_BYTES;
      if (size > file.size - offset) {
        throw new InputError(
          `the file is cut short or damaged: section ${id} claims ${size} bytes, ` +
            `but only ${file.size - offset} are left`,
        );
      }
      if (sections.#sections.has(id)) throw new InputError(`section ${id} appears twice`);
      sections.#sections.set(id, partOf(file, offset, Number(size)));
      sections.#offsets.set(id, offset);
      offset += Number(size);
    }
    return sections;
  }

  has(id: number): boolean {
    return this.#sections.has(id);
  }

  /** Where in the file the contents of a section start. */
  offsetOf(id: number): number | undefined {
    return this.#offsets.get(id);
  }

  /** A section that must be there and, if `size` is given, hold exactly that many bytes. */
  get(id: number, contents: string, size?: number): ByteSource {
    const section = this.#sections.get(id);
    if (!section) throw new InputError(`section ${id} (${contents}) is missing`);
    if (size === undefined || section.size === size) return section;
    throw new InputError(
      `section ${id} (${contents}) should hold ${size} bytes, found ${section.size}`,
    );
  }
}
