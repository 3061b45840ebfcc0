import { Sections, viewOf } from "../../src/groth16/formats/sections.ts";
import type { ByteSource } from "../../src/io/sources.ts";

/** What choosing a prover needs to know of a key. Reading it takes neither side's code. */
export interface KeyOutline {
  /** Tells keys apart well enough to remember their times. No proof depends on it. */
  readonly id: string;
  /** The size of its domain. */
  readonly rows: number;
}

const GROTH16 = 1;
const MAX_HEADER_BYTES = 4096;

/** Nothing for a key that Kiln would refuse. snarkjs then says what is wrong with it. */
export async function outlineOf(zkey: ByteSource): Promise<KeyOutline | undefined> {
  try {
    const sections = await Sections.read(zkey, "zkey");
    const protocol = viewOf(await sections.get(1, "protocol").read(0, 4)).getUint32(0, true);
    const section = sections.get(2, "header");
    if (protocol !== GROTH16 || section.size > MAX_HEADER_BYTES) return undefined;
    const header = await section.read(0, section.size);
    const word = (at: number): number => viewOf(header).getUint32(at, true);
    // Each of two moduli follows its length. Then come the variables, the public ones and the domain.
    const secondAt = 4 + word(0);
    return { id: header.join(), rows: word(secondAt + 4 + word(secondAt) + 8) };
  } catch {
    return undefined;
  }
}

/** The power of a `.ptau`. Its header ends with that, and with the power of its whole ceremony. */
export async function powerOf(ptau: ByteSource): Promise<number> {
  const header = (await Sections.read(ptau, "ptau")).get(1, "header");
  return viewOf(await header.read(header.size - 8, 4)).getUint32(0, true);
}
