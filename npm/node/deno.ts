/** What the `groth16` command uses of Deno's API, over Node's. */
import { writeSync } from "node:fs";
import * as fs from "node:fs/promises";
import process from "node:process";
import { isatty } from "node:tty";
import { OpenFile } from "./open_file.ts";

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

/** Leaves the reason alone of "ENOENT: no such file or directory, open 'x'". */
function worded<T>(result: Promise<T>): Promise<T> {
  return result.catch((cause: Error) => {
    const [, first, rest] = /^E[A-Z]+: (.)([^,]*)/.exec(cause.message) ?? [];
    throw first ? new Error(first.toUpperCase() + rest, { cause }) : cause;
  });
}

class BrokenPipe extends Error {}

function output(descriptor: number): Pick<typeof Deno.stdout, "writeSync" | "isTerminal"> {
  return {
    isTerminal: () => isatty(descriptor),
    writeSync(bytes: Uint8Array): number {
      try {
        return writeSync(descriptor, bytes);
      } catch (error) {
        if (codeOf(error) === "EAGAIN") return 0;
        throw codeOf(error) === "EPIPE" ? new BrokenPipe() : error;
      }
    },
  };
}

async function open(path: string): Promise<Pick<Deno.FsFile, "seek" | "read" | "close">> {
  const file = await worded(OpenFile.open(path));
  let position = 0;
  return {
    seek: (offset) => Promise.resolve(position = Number(offset)),
    async read(target: Uint8Array): Promise<number | null> {
      const bytesRead = await worded(file.read(target, position));
      position += bytesRead;
      return bytesRead || null;
    },
    close: () => file.close(),
  };
}

async function stat(
  path: string,
): Promise<Pick<Deno.FileInfo, "isFile" | "isDirectory" | "size" | "mode">> {
  const found = await worded(fs.stat(path));
  const { size, mode } = found;
  return { isFile: found.isFile(), isDirectory: found.isDirectory(), size, mode };
}

let stdin: typeof process.stdin | undefined;

/** Once it has been read, a terminal or a pipe that stays open would keep the process alive. */
export function releaseStdin(): void {
  stdin?.destroy();
}

export const deno = {
  open,
  stat,
  SeekMode: { Start: 0 },
  mkdir: (path: string, options: Deno.MkdirOptions) => worded(fs.mkdir(path, options)),
  writeFile: (path: string, bytes: Uint8Array, options?: { mode?: number }) =>
    worded(fs.writeFile(path, bytes, options)),
  chmod: (path: string, mode: number) => worded(fs.chmod(path, mode)),
  readLink: (path: string) => worded(fs.readlink(path)),
  rename: (from: string, to: string) => worded(fs.rename(from, to)),
  remove: (path: string) => worded(fs.unlink(path)),
  realPath: (path: string) => worded(fs.realpath(path)),
  stdout: output(1),
  stderr: output(2),
  stdin: {
    isTerminal: () => isatty(0),
    get readable(): AsyncIterable<Uint8Array> {
      return stdin = process.stdin;
    },
  },
  build: { os: process.platform === "win32" ? "windows" : process.platform },
  addSignalListener: (name: NodeJS.Signals, listener: () => void) => process.on(name, listener),
  removeSignalListener: (name: NodeJS.Signals, listener: () => void) => process.off(name, listener),
  exit: (status: number) => process.exit(status),
  errors: { BrokenPipe },
  env: { get: (name: string) => process.env[name] },
  permissions: {
    /** Only the tuned profile is asked about before it is read, and `tune` measured Deno's driver. */
    querySync: ({ name }: Deno.PermissionDescriptor) => ({
      state: name === "read" ? "denied" : "granted",
    }),
  },
};
