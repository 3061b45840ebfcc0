/** Reads and writes the arguments of the `groth16` command that are pipes. */
import { createReadStream } from "node:fs";
import { appendFile } from "node:fs/promises";
import process from "node:process";
import { InputError, messageOf } from "../../src/gpu/errors.ts";
import { joinBytes } from "../../src/io/sources.ts";

/** A pipe has no size, so this is all that bounds it. */
const MAX_PIPED_BYTES = 2 ** 31 - 1;

export async function drain(path: string): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    // A socket has no name that can be opened, and that is what some shells and tools give.
    const stream = path === "/dev/stdin" ? process.stdin : createReadStream(path);
    for await (const chunk of stream) {
      if ((size += chunk.length) > MAX_PIPED_BYTES) throw new Error("a pipe may give under 2 GiB");
      chunks.push(chunk);
    }
  } catch (cause) {
    throw new InputError(`${path}: ${messageOf(cause)}`, { cause });
  }
  return joinBytes(chunks);
}

export async function pour(path: string, contents: Uint8Array | string): Promise<void> {
  await appendFile(path, contents).catch((cause: unknown) => {
    throw new InputError(`${path}: ${messageOf(cause)}`, { cause });
  });
}
