import { joinBytes } from "../../src/io/sources.ts";

/** A key as zk-email's snarkjs writes it: a file for each section, by the letter after `.zkey`. */
export function sectionFiles(zkey: Uint8Array) {
  const view = new DataView(zkey.buffer, zkey.byteOffset);
  const pieces: Record<string, Uint8Array<ArrayBuffer>> = {};
  for (let at = 12; at < zkey.length;) {
    const letter = String.fromCharCode(97 + view.getUint32(at, true));
    const end = at + 12 + view.getUint32(at + 4, true);
    const start = [new TextEncoder().encode(`zky${letter}`), Uint8Array.of(1, 0, 0, 0, 1, 0, 0, 0)];
    pieces[letter] = joinBytes([...start, zkey.subarray(at + 4, end)]);
    at = end;
  }
  return pieces;
}
