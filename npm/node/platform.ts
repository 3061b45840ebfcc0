/** The Node build's npm/snarkjs/platform.ts. */
import { existsSync, readFileSync } from "node:fs";
import { stat } from "node:fs/promises";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import type { OutputFile } from "../../src/groth16/keys/mod.ts";
import { Cache } from "../../src/runtime/cache.ts";
import { files } from "../../src/workloads/host/files.ts";
import { digestOf, type OpenArtifact } from "../snarkjs/contents.ts";
import { download } from "../snarkjs/downloads.ts";
import { SECTION_LETTERS } from "../snarkjs/pieces.ts";
import type { ZKArtifact } from "../snarkjs/types.ts";
import { findPackage } from "./packages.ts";

export { closingDroppedFiles } from "./dropped_files.ts";

/** A file's times may be this coarse, so they would not show a second change within it. */
const TIME_GRAIN_MS = 2500;

/** Saves reading a large key again, only to find it unchanged. */
const digests = new Cache<string, string>({ capacity: 256 });

function plainPath(path: string): string {
  return path.startsWith("file:") ? fileURLToPath(path) : path;
}

export function isOnDisk(location: string): boolean {
  return !/^(https?|data|blob):/i.test(location);
}

export function piecesOf(location: string): Promise<ZKArtifact[] | undefined> {
  const path = isOnDisk(location) ? plainPath(location) : undefined;
  const inPieces = path && !existsSync(path) && existsSync(path + SECTION_LETTERS[0]);
  return Promise.resolve(inPieces ? SECTION_LETTERS.map((letter) => path + letter) : undefined);
}

export async function openPath(location: string, signal?: AbortSignal): Promise<OpenArtifact> {
  if (!isOnDisk(location)) return await download(location, signal);
  const path = plainPath(location);
  const file = await files.open(path);
  async function digest(): Promise<string> {
    const { dev, ino, size, mtimeMs, ctimeMs } = await stat(path);
    if (Date.now() - Math.max(mtimeMs, ctimeMs) < TIME_GRAIN_MS) return await digestOf(file);
    return await digests.get([path, dev, ino, size, mtimeMs, ctimeMs].join(), () => digestOf(file));
  }
  return { ...file, digest, path };
}

export function writePath(path: string, contents: Uint8Array): Promise<void> {
  return files.write(plainPath(path), contents);
}

export async function fillPath<T>(
  location: string,
  magic: string,
  fill: (file: OutputFile) => Promise<T>,
): Promise<T> {
  const { requireSafeOutputs } = await import("../../tasks/proving/argument_files.ts");
  const { writeWhole } = await import("../../src/workloads/host/output_file.ts");
  const path = plainPath(location);
  await requireSafeOutputs([], [path], magic);
  return await writeWhole(path, fill);
}

export function setting(name: string): string | undefined {
  return process.env[name];
}

export function readOriginalFile(path: string): string | undefined {
  const main = findPackage("snarkjs-original");
  return main && readFileSync(join(main, "../..", path), "utf8");
}

export function mayStartBlobWorkers(): Promise<boolean> {
  return Promise.resolve(true);
}

/** Not through `console`, which test runners watch. */
export function announce(line: string): void {
  process.stderr.write(`${line}\n`);
}
