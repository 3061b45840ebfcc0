/** Files as a host offers them, so that code which reads and writes them need not know the host. */
import type { ByteSource } from "./sources.ts";

/** Failures are input errors that name the path. */
export interface Files {
  /** Reads a whole file, refusing one over `maxBytes` before it allocates. */
  read(path: string, maxBytes: number): Promise<Uint8Array<ArrayBuffer>>;
  open(path: string): Promise<ByteSource & Disposable>;
  /** The names of the files in a folder, sorted. */
  list(folder: string): Promise<string[]>;
  exists(path: string): Promise<boolean>;
  /** The URL by which a module can be imported. */
  url(path: string): string;
  /** Creates missing folders, follows links and keeps the mode. The file appears whole or not at all. */
  write(path: string, contents: Uint8Array | string | AsyncIterable<Uint8Array>): Promise<void>;
  /** Keeps other runs from claiming the file, which need not exist yet. */
  claim(path: string): Promise<Claim>;
}

/** It has room on disk for bytes that are on their way to the file. */
export interface Claim extends AsyncDisposable, Pick<ByteSource, "read"> {
  /** Returns where they start. */
  append(bytes: Uint8Array): Promise<number>;
  clear(): Promise<void>;
}
