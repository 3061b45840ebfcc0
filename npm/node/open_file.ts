/**
 * A file that is open for reading, and is closed when nothing refers to it any more. It is no
 * `FileHandle`, because Node 26 ends the program when one of those is collected while open.
 */
import { close, open, read } from "node:fs";
import { promisify } from "node:util";

const MAX_READ_BYTES = 1 << 30;

function closeQuietly(descriptor: number): void {
  close(descriptor, () => {});
}

let dropped: FinalizationRegistry<number> | undefined;

export class OpenFile {
  #descriptor: number | undefined;
  /** The number must not go to another file while it is being read. */
  #reads: Promise<unknown> = Promise.resolve();

  private constructor(descriptor: number) {
    this.#descriptor = descriptor;
    (dropped ??= new FinalizationRegistry(closeQuietly)).register(this, descriptor, this);
  }

  static async open(path: string): Promise<OpenFile> {
    return new OpenFile(await promisify(open)(path, "r"));
  }

  /** Gives the number of bytes that were read. */
  read(target: Uint8Array, position: number): Promise<number> {
    const reading = new Promise<number>((resolve, reject) => {
      if (this.#descriptor === undefined) throw new Error("the file has been closed");
      const length = Math.min(target.length, MAX_READ_BYTES);
      read(this.#descriptor, target, 0, length, position, (error, count) => {
        if (error) reject(error);
        else resolve(count);
      });
    });
    // Giving `this` also keeps it from being collected during the read.
    this.#reads = Promise.allSettled([this.#reads, reading]).then(() => this);
    return reading;
  }

  close(): void {
    const descriptor = this.#descriptor;
    if (descriptor === undefined) return;
    this.#descriptor = undefined;
    dropped!.unregister(this);
    this.#reads.then(() => closeQuietly(descriptor));
  }
}
