/** circom's `.sym`: a line `label,wire,component,name` for each signal. A removed one has wire −1. */
import { InputError } from "../../gpu/errors.ts";
import { heed } from "../../gpu/progress.ts";
import type { ByteSource } from "../../io/sources.ts";
import { describeBinary } from "../formats/sections.ts";

const BLOCK_BYTES = 1 << 20;
const NEWLINE = 10;
const COMMA = 44;
const ZERO = 48;
const LINE = /^\d+,-?\d+,-?\d+,([^\r\n]+)/;

/** Where circom writes the `.sym` that goes with a `.r1cs`. */
export function symbolsPathOf(r1cs: string): string {
  return `${r1cs.replace(/\.r1cs$/i, "")}.sym`;
}

/** Throws unless the file starts as a `.sym` does. */
export async function requireSymbols(file: ByteSource): Promise<void> {
  const start = await file.read(0, Math.min(file.size, 256));
  if (start.length === 0 || LINE.test(new TextDecoder().decode(start))) return;
  const found = describeBinary(start) ?? "a file of another kind";
  throw new InputError(`expected the names of signals (.sym), found ${found}`);
}

/** The second field of a line, or −1. The file can be gigabytes, so no string is made for this. */
function wireAt(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== COMMA) at++;
  let wire = 0;
  while (++at < end && bytes[at] !== COMMA) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return -1;
    wire = 10 * wire + digit;
  }
  return wire;
}

/** The first name that the file gives to each of `wires`. It reads no further than it must. */
export async function namesOfWires(
  file: ByteSource,
  wires: Iterable<number>,
  signal?: AbortSignal,
): Promise<Map<number, string>> {
  const [wanted, names] = [new Set(wires), new Map<number, string>()];
  // The constant 1 has no line.
  wanted.delete(0);
  const [spare, decoder] = [new Uint8Array(BLOCK_BYTES), new TextDecoder()];
  for (let position = 0, line = 1; position < file.size && wanted.size > 0;) {
    const bytes = await file.read(position, Math.min(BLOCK_BYTES, file.size - position), spare);
    const whole = position + bytes.length === file.size
      ? bytes.length
      : bytes.lastIndexOf(NEWLINE) + 1;
    if (whole === 0) throw new InputError(`line ${line} has over ${BLOCK_BYTES} bytes`);
    for (let start = 0, end; start < whole; start = end + 1, line++) {
      end = bytes.indexOf(NEWLINE, start);
      if (end < 0) end = whole;
      const wire = wireAt(bytes, start, end);
      if (!wanted.has(wire)) continue;
      const name = LINE.exec(decoder.decode(bytes.subarray(start, end)))?.[1];
      if (name === undefined) continue;
      names.set(wire, name);
      wanted.delete(wire);
    }
    position += whole;
    await heed(signal);
  }
  return names;
}
