/** Writes snarkjs's binary files, and takes them apart. */
import { encodeIntegers } from "../../../src/curves/bytes.ts";
import { type CurveName, CURVES } from "../../../src/curves/curve.ts";
import { joinBytes } from "../../../src/io/sources.ts";

export type Section = [id: number, contents: Uint8Array];

export function words(...values: number[]) {
  return new Uint8Array(Uint32Array.from(values).buffer);
}

export function packSections(magic: string, sections: readonly Section[]) {
  return joinBytes([
    new TextEncoder().encode(magic),
    words(magic === "wtns" ? 2 : 1, sections.length),
    ...sections.flatMap(([id, contents]) => [words(id, contents.length, 0), contents]),
  ]);
}

/** The contents are views, so writing to one changes the file. */
export function unpackSections(file: Uint8Array) {
  const view = new DataView(file.buffer, file.byteOffset);
  const sections = new Map<number, Uint8Array>();
  for (let at = 12; at < file.length;) {
    const [id, size] = [view.getUint32(at, true), view.getUint32(at + 4, true)];
    sections.set(id, file.subarray(at + 12, at += 12 + size));
  }
  return sections;
}

export function witnessFile(curve: CurveName, values: readonly bigint[] | Uint8Array) {
  const body = values instanceof Uint8Array ? values : encodeIntegers(values, 32);
  const order = encodeIntegers([CURVES[curve].fr.modulus], 32);
  return packSections("wtns", [[1, joinBytes([words(32), order, words(body.length / 32)])], [
    2,
    body,
  ]]);
}
