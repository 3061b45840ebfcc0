/** Where a key or a ceremony's file is written, and the container of sections that both have. */
import { slicesOf } from "../../../gpu/buffer.ts";
import { InputError } from "../../../gpu/errors.ts";
import { type ByteSource, joinBytes } from "../../../io/sources.ts";
import { viewOf } from "../../formats/sections.ts";
import type { Step } from "../call.ts";

/** An empty file that a call fills from start to end. If the call fails, throw the file away. */
export interface OutputFile {
  /**
   * Adds to the end of the file. An error that it throws fails the call.
   *
   * @param bytes All are to be written. Their memory may be reused once the promise has settled.
   */
  append(bytes: Uint8Array): Promise<void>;
  /**
   * Reads back what has been appended. Only a contribution to powers of tau does that.
   *
   * @param offset Bytes from the start.
   * @param length Exactly how many bytes to return.
   */
  read(offset: number, length: number): Promise<Uint8Array>;
}

/** A file in memory, which one call can write and the next can read. */
export class MemoryFile implements OutputFile, ByteSource {
  readonly #pieces: Uint8Array[] = [];
  #size = 0;

  /** The bytes so far. */
  get size(): number {
    return this.#size;
  }

  /**
   * Adds to the end of the file.
   *
   * @param bytes They are copied.
   */
  append(bytes: Uint8Array): Promise<void> {
    this.#pieces.push(new Uint8Array(bytes));
    this.#size += bytes.length;
    return Promise.resolve();
  }

  /**
   * Copies a part of the file, or with no arguments all of it.
   *
   * @param offset Bytes from the start.
   * @param length How many bytes to return.
   * @throws {InputError} when the part does not lie within the file.
   */
  read(offset: number = 0, length: number = this.#size - offset): Promise<Uint8Array> {
    if (offset < 0 || length < 0 || offset + length > this.#size) {
      return Promise.reject(new InputError("the file ends early"));
    }
    let start = 0;
    return Promise.resolve(joinBytes(this.#pieces.map((piece) => {
      const from = offset - start;
      start += piece.length;
      return piece.subarray(Math.max(from, 0), Math.max(from + length, 0));
    })));
  }
}

/** Little-endian words. */
export function wordBytes(...words: number[]): Uint8Array {
  return new Uint8Array(Uint32Array.from(words).buffer);
}

/** How much of a file is read or written at a time, where no kernel sets the size. */
export const PIECE_BYTES = 4 << 20;

export async function* piecesOf(
  source: ByteSource,
  size = PIECE_BYTES,
): AsyncGenerator<Uint8Array> {
  for (const { first, count } of slicesOf(source.size, size)) {
    yield await source.read(first, count);
  }
}

const FORMAT_VERSION = 1;

export class SectionWriter {
  /** The bytes written so far. */
  size = 0;

  private constructor(readonly output: OutputFile) {}

  static async start(output: OutputFile, magic: string, sections: number): Promise<SectionWriter> {
    const writer = new SectionWriter(output);
    await writer.write(
      joinBytes([new TextEncoder().encode(magic), wordBytes(FORMAT_VERSION, sections)]),
    );
    return writer;
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.output.append(bytes);
    this.size += bytes.length;
  }

  /** The section's `size` bytes must be written next. */
  begin(id: number, size: number): Promise<void> {
    const header = wordBytes(id, 0, 0);
    viewOf(header).setBigUint64(4, BigInt(size), true);
    return this.write(header);
  }

  async section(id: number, contents: Uint8Array): Promise<void> {
    await this.begin(id, contents.length);
    await this.write(contents);
  }

  async copy(id: number, source: ByteSource, step: Step): Promise<void> {
    await this.begin(id, source.size);
    const start = this.size;
    for await (const piece of piecesOf(source)) {
      await this.write(piece);
      await step(`copying section ${id}`, this.size - start, source.size);
    }
  }
}
