/** What differs between Node and a browser. The Node build swaps this file for npm/node/platform.ts. */
import { InputError } from "../../src/gpu/errors.ts";
import type { OutputFile } from "../../src/groth16/keys/mod.ts";
import type { OpenArtifact } from "./contents.ts";
import { download } from "./downloads.ts";
import { storedPieces } from "./stored_pieces.ts";
import type { ZKArtifact } from "./types.ts";

/** A page's paths are URLs. */
export function openPath(path: string, signal?: AbortSignal): Promise<OpenArtifact> {
  return download(path, signal);
}

/** The pieces that stand for a key's name, if there are any. */
export async function piecesOf(path: string): Promise<ZKArtifact[] | undefined> {
  return /^[^:?#]*\.zkey$/.test(path) ? await storedPieces(path) : undefined;
}

/** Whether snarkjs reads a path from the disk, part by part. */
export function isOnDisk(_path: string): boolean {
  return false;
}

function refuseToWrite(path: string): Promise<never> {
  return Promise.reject(new InputError(`${path}: a page cannot write files; give {type: "mem"}`));
}

export const writePath: (path: string, contents: Uint8Array) => Promise<void> = refuseToWrite;

/** Writes a long file whole or not at all. It may replace only one that starts with `magic`. */
export const fillPath: <T>(
  path: string,
  magic: string,
  fill: (file: OutputFile) => Promise<T>,
) => Promise<T> = refuseToWrite;

/** A page has no environment, so it sets a global of the same name. */
export function setting(name: string): string | undefined {
  return Reflect.get(globalThis, name)?.toString();
}

/** A file of the real snarkjs, where there is a disk to read it from. */
export function readOriginalFile(_path: string): string | undefined {
  return undefined;
}

/** Makes a call of the real snarkjs, which opens no file in a page. */
export function closingDroppedFiles(_args: readonly unknown[], call: () => unknown): unknown {
  return call();
}

/**
 * Whether snarkjs can start its workers, which a Content-Security-Policy may forbid. No call gives
 * the policy, and a worker that it refuses fails only by an event, which snarkjs does not watch for.
 */
export async function mayStartBlobWorkers(): Promise<boolean> {
  const url = URL.createObjectURL(new Blob(["postMessage(0)"], { type: "text/javascript" }));
  let worker: Worker | undefined;
  try {
    await new Promise((onmessage, onerror) => {
      worker = Object.assign(new Worker(url), { onmessage, onerror });
    });
    return true;
  } catch {
    return false;
  } finally {
    worker?.terminate();
    URL.revokeObjectURL(url);
  }
}

export function announce(line: string): void {
  console.info(line);
}
