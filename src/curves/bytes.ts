import { InputError } from "../gpu/errors.ts";

/** Both scalar fields fit in this many bytes. */
export const SCALAR_BYTES = 32;

/** Reads a little-endian integer whose length is a multiple of 8 bytes. */
export function readInteger(bytes: Uint8Array): bigint {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let value = 0n;
  for (let at = bytes.length - 8; at >= 0; at -= 8) {
    value = value << 64n | view.getBigUint64(at, true);
  }
  return value;
}

/** Fills `bytes`, a multiple of 8 long, with a little-endian integer. */
export function writeInteger(bytes: Uint8Array, value: bigint): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  for (let at = 0; at < bytes.length; at += 8, value >>= 64n) view.setBigUint64(at, value, true);
}

/** Lays integers out one after another, `width` bytes each. */
export function encodeIntegers(values: readonly bigint[], width: number): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(values.length * width);
  values.forEach((value, i) => writeInteger(bytes.subarray(i * width, (i + 1) * width), value));
  return bytes;
}

export function decodeIntegers(bytes: Uint8Array, width: number): bigint[] {
  return Array.from(
    { length: bytes.length / width },
    (_, i) => readInteger(bytes.subarray(i * width, (i + 1) * width)),
  );
}

/** How many elements of `width` bytes a caller has passed. A partial one is an error. */
export function countElements(noun: string, bytes: Uint8Array, width: number): number {
  if (!(bytes instanceof Uint8Array)) throw new InputError(`the ${noun}s must be a Uint8Array`);
  const [count, rest] = [Math.floor(bytes.length / width), bytes.length % width];
  if (rest === 0) return count;
  throw new InputError(`${noun} ${count} is cut short: it has ${rest} of ${width} bytes`);
}
