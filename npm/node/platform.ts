/** The Node build's npm/snarkjs/platform.ts. */
import { stat } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { requireInteger } from "../../src/gpu/errors.ts";
import { Cache } from "../../src/runtime/cache.ts";
import { variable } from "../../tasks/lib/environment.ts";
import { files } from "../../src/workloads/host/files.ts";
import { digestOf, download, type OpenArtifact } from "../snarkjs/contents.ts";

/** A file's times may be this coarse, so they would not show a second change within it. */
const TIME_GRAIN_MS = 2500;

/** Saves reading a large key again, only to find it unchanged. */
const digests = new Cache<string, string>({ capacity: 256 });

function plainPath(path: string): string {
  return path.startsWith("file:") ? fileURLToPath(path) : path;
}

export async function openPath(location: string): Promise<OpenArtifact> {
  if (/^(https?|data|blob):/i.test(location)) return await download(location);
  const path = plainPath(location);
  const file = await files.open(path);
  async function digest(): Promise<string> {
    const { dev, ino, size, mtimeMs, ctimeMs } = await stat(path);
    if (Date.now() - Math.max(mtimeMs, ctimeMs) < TIME_GRAIN_MS) return await digestOf(file);
    return await digests.get([path, dev, ino, size, mtimeMs, ctimeMs].join(), () => digestOf(file));
  }
  return { ...file, digest };
}

export function writePath(path: string, contents: Uint8Array): Promise<void> {
  return files.write(plainPath(path), contents);
}

export function memoryBudget(): number | undefined {
  const text = variable("KILN_MEMORY_MIB");
  if (!text) return undefined;
  requireInteger("KILN_MEMORY_MIB", Number(text), [1, 2 ** 24]);
  return Number(text) * 2 ** 20;
}
