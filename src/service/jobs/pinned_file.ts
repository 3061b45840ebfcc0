import { createHash } from "node:crypto";
import { alignUp, slicesOf } from "../../gpu/buffer.ts";
import { InputError, KilnError } from "../../gpu/errors.ts";
import type { ByteSource } from "../../io/sources.ts";

const BLOCK_BYTES = 256 << 10;

function hashOf(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("base64");
}

/**
 * A file that gives the bytes it had when it was pinned, or an error. A key is read again long after
 * its verification key was published, and may be too large to keep or to copy.
 */
export class PinnedFile implements ByteSource {
  readonly size: number;
  /** The block that was last found changed, until it is found whole again. */
  #changedAt: number | undefined;
  #recheck: Promise<unknown> | undefined;

  private constructor(
    private readonly file: ByteSource,
    private readonly name: string,
    private readonly hashes: readonly string[],
  ) {
    this.size = file.size;
  }

  static async pin(file: ByteSource, name: string): Promise<PinnedFile> {
    const hashes: string[] = [];
    const spare = new Uint8Array(BLOCK_BYTES);
    for (const { first, count } of slicesOf(file.size, BLOCK_BYTES)) {
      hashes.push(hashOf(await file.read(first, count, spare)));
    }
    return new PinnedFile(file, name, hashes);
  }

  /** Asking has the block read again, since no job comes to do that while the server is unready. */
  get changed(): boolean {
    if (this.#changedAt === undefined) return false;
    this.#recheck ??= this.read(this.#changedAt, 1).catch(() => {})
      .finally(() => this.#recheck = undefined);
    return true;
  }

  /** Whether it was pinned with the same bytes as `other`, and has not been found changed. */
  stillEquals(other: PinnedFile): boolean {
    return !this.changed && this.hashes.join() === other.hashes.join();
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    if (offset + length > this.size) throw new InputError("the file ends early");
    const start = offset - offset % BLOCK_BYTES;
    const end = Math.min(this.size, alignUp(offset + length, BLOCK_BYTES));
    const bytes = await this.file.read(start, end - start).catch((cause: unknown) => {
      throw this.#change(start, cause);
    });
    for (const { first, count } of slicesOf(bytes.length, BLOCK_BYTES)) {
      const at = start + first;
      const hash = hashOf(bytes.subarray(first, first + count));
      if (hash !== this.hashes[at / BLOCK_BYTES]) throw this.#change(at);
      if (this.#changedAt === at) this.#changedAt = undefined;
    }
    return bytes.subarray(offset - start, offset - start + length);
  }

  /** No input error, since no job is to blame. */
  #change(at: number, cause?: unknown): KilnError {
    this.#changedAt = at;
    const message =
      `${this.name} has changed since it was opened; restore it, or reload or restart to use it`;
    return new KilnError(message, { cause });
  }
}
