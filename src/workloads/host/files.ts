import { pathToFileURL } from "node:url";
import { InputError } from "../../gpu/errors.ts";
import { within } from "../../io/input_errors.ts";
import type { ByteSource } from "../../io/sources.ts";
import { decodeText } from "../../io/text.ts";
import type { Files } from "../workload.ts";
import { claim, readExactly } from "./claim.ts";
import { beginReplacing, naming, requireFile } from "./replace.ts";

function open(path: string): Promise<ByteSource & Disposable> {
  return naming(path, async () => {
    // Asked before opening, which would wait for ever on a named pipe.
    const found = await Deno.stat(path);
    requireFile(found);
    const { size } = found;
    const file = await Deno.open(path);
    // Reads share the file's position, so they take turns.
    let turn: Promise<unknown> = Promise.resolve();
    const readAt = async (
      offset: number,
      length: number,
      spare?: Uint8Array,
    ): Promise<Uint8Array> => {
      if (offset + length > size) throw new Error("the file ends early");
      return await readExactly(file, offset, spare?.subarray(0, length) ?? new Uint8Array(length));
    };
    return {
      size,
      read(offset: number, length: number, spare?: Uint8Array): Promise<Uint8Array> {
        const reading = turn.then(() => naming(path, () => readAt(offset, length, spare)));
        turn = reading.catch(() => {});
        return reading;
      },
      [Symbol.dispose]: (): void => file.close(),
    };
  });
}

async function read(path: string, maxBytes: number): Promise<Uint8Array<ArrayBuffer>> {
  using source = await open(path);
  if (source.size > maxBytes) {
    throw new InputError(`${path}: the file has ${source.size} bytes; the limit is ${maxBytes}`);
  }
  return await source.read(0, source.size) as Uint8Array<ArrayBuffer>;
}

function list(folder: string): Promise<string[]> {
  return naming(folder, async () => {
    const entries = await Array.fromAsync(Deno.readDir(folder));
    return entries.filter(({ isDirectory }) => !isDirectory).map(({ name }) => name).sort();
  });
}

function exists(path: string): Promise<boolean> {
  return Deno.stat(path).then(() => true, () => false);
}

function write(path: string, contents: Parameters<Files["write"]>[1]): Promise<void> {
  return naming(path, async () => {
    const bytes = typeof contents === "string" ? new TextEncoder().encode(contents) : contents;
    const { partial, mode, commit, discard } = await beginReplacing(path);
    try {
      // Deno takes 20 ms to load node:fs, which most commands never need.
      if (bytes instanceof Uint8Array) await Deno.writeFile(partial, bytes, { mode });
      else await (await import("node:fs/promises")).writeFile(partial, bytes, { mode });
      await commit();
    } catch (error) {
      await discard();
      throw error;
    }
  });
}

function url(path: string): string {
  return pathToFileURL(path).href;
}

export const files: Files = {
  read,
  open,
  list,
  exists,
  url,
  write,
  claim: (path) => claim(path, (action) => naming(path, action)),
};

/** Reads a text file in any encoding that {@linkcode decodeText} knows. */
export async function readText(path: string, maxBytes: number): Promise<string> {
  const bytes = await read(path, maxBytes);
  return await within(path, () => decodeText(bytes));
}

export function removeFile(path: string): Promise<void> {
  return naming(path, () => Deno.remove(path));
}
