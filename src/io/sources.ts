/** Views of bytes as a {@linkcode ByteSource}. None of them reads anything until it is asked to. */
import { InputError } from "../gpu/errors.ts";

function bounded(size: number, read: ByteSource["read"]): ByteSource {
  return {
    size,
    async read(offset: number, length: number, spare?: Uint8Array): Promise<Uint8Array> {
      if (offset + length > size) throw new InputError("the file ends early");
      return await read(offset, length, spare);
    },
  };
}

export function sourceOf(data: Uint8Array | ByteSource): ByteSource {
  if (data instanceof Uint8Array) {
    return bounded(data.length, (at, length) => Promise.resolve(data.subarray(at, at + length)));
  }
  if (typeof data?.read === "function") return data;
  throw new InputError("expected a file's contents, as a Uint8Array or a ByteSource");
}

export function partOf(source: ByteSource, offset: number, size: number): ByteSource {
  return bounded(size, (at, length, spare) => source.read(offset + at, length, spare));
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((total, { length }) => total + length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** Little-endian words, copied only if they are not aligned. */
export function wordsOf(bytes: Uint8Array): Uint32Array {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  return new Uint32Array(aligned.buffer, aligned.byteOffset, bytes.length / 4);
}

/** Bytes that can be read in parts, so that a large file never sits in memory whole. */
export interface ByteSource {
  /** The length in bytes. */
  readonly size: number;
  /**
   * Reads one part. An error that it throws fails the call that needed the bytes.
   *
   * @param offset Bytes from the start.
   * @param length Exactly how many bytes to return.
   * @param spare If given, it has room for them, and the source may return its start instead of new
   *   memory.
   */
  read(offset: number, length: number, spare?: Uint8Array): Promise<Uint8Array>;
}

/** A file, and what errors call it. */
export interface NamedFile {
  readonly name: string;
  readonly file: ByteSource;
}
