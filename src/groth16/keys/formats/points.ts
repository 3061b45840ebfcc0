/** The three encodings of a point in a ceremony: as files store it, and two forms that are hashed. */
import { encodeIntegers } from "../../../curves/bytes.ts";
import type { Group } from "../../../curves/curve.ts";
import type { Coordinates } from "../../../curves/points.ts";
import { wordsOf } from "../../../io/sources.ts";
import { viewOf } from "../../formats/sections.ts";

const [INFINITY_FLAG, LARGER_Y_FLAG] = [0x40, 0x80];

/** Little-endian coordinates times `radix`, and zeros for infinity. */
function encoded({ fq, pointBytes }: Group, coordinates: Coordinates, radix: bigint): Uint8Array {
  if (!coordinates) return new Uint8Array(pointBytes);
  return encodeIntegers(coordinates.map((value) => value * radix % fq.modulus), fq.bytes);
}

/** In Montgomery form, as a file has it. */
export function storedPoint(group: Group, coordinates: Coordinates): Uint8Array {
  return encoded(group, coordinates, 1n << BigInt(8 * group.fq.bytes));
}

export function uncompressedPoint(group: Group, coordinates: Coordinates): Uint8Array {
  return uncompressed(group, encoded(group, coordinates, 1n));
}

/** From plain little-endian points: x and then y, each with all its bytes reversed. */
export function uncompressed({ pointBytes }: Group, plain: Uint8Array): Uint8Array {
  const [words, reversed] = [wordsOf(plain), new Uint8Array(plain.length)];
  const [view, size] = [viewOf(reversed), pointBytes / 8];
  for (let first = 0; first < words.length; first += size) {
    for (let i = 0; i < size; i++) view.setUint32(4 * (first + i), words[first + size - 1 - i]);
  }
  return reversed;
}

/** From uncompressed points: x alone, with a flag for infinity or for the larger of the two y. */
export function compressed({ fq, pointBytes }: Group, points: Uint8Array): Uint8Array {
  const half = encodeIntegers([fq.modulus >> 1n], fq.bytes).reverse();
  const [size, result] = [pointBytes / 2, new Uint8Array(points.length / 2)];
  for (let to = 0; to < result.length; to += size) {
    result.set(points.subarray(2 * to, 2 * to + size), to);
    // In Fq2 the imaginary part decides, unless it is zero. Only infinity has y = 0.
    const y = points.subarray(2 * to + size, 2 * to + 2 * size);
    const leading = y.findIndex((byte) => byte !== 0);
    const part = leading - leading % fq.bytes;
    if (leading < 0) result[to] = INFINITY_FLAG;
    else {
      const differs = half.findIndex((byte, i) => byte !== y[part + i]);
      if (differs >= 0 && y[part + differs] > half[differs]) result[to] |= LARGER_Y_FLAG;
    }
  }
  return result;
}

/** Gives a function that copies one point. Word by word is several times as fast as through views. */
export function copyPoint(
  { pointBytes }: Group,
  source: Uint8Array,
  target: Uint8Array,
): (from: number, to: number) => void {
  const [words, into, size] = [wordsOf(source), wordsOf(target), pointBytes / 4];
  return (from, to) => {
    for (let i = 0; i < size; i++) into[to * size + i] = words[from * size + i];
  };
}
