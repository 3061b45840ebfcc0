/** A file's contents, and a way to tell whether they were seen before. */
import { slicesOf } from "../../src/gpu/buffer.ts";
import { InputError, messageOf } from "../../src/gpu/errors.ts";
import { type ByteSource, joinBytes, sourceOf } from "../../src/io/sources.ts";

export interface OpenArtifact extends ByteSource, Disposable {
  /** The same for the same contents, wherever they come from. */
  digest(): Promise<string>;
}

const DIGEST_PART_BYTES = 8 << 20;

async function sha256(bytes: Uint8Array): Promise<Uint8Array> {
  // The hash refuses shared memory.
  const own = bytes.buffer instanceof ArrayBuffer ? bytes : new Uint8Array(bytes);
  return new Uint8Array(await crypto.subtle.digest("SHA-256", own as Uint8Array<ArrayBuffer>));
}

/** A hash of hashes, since `crypto.subtle` takes no stream and a key may not fit in memory. */
export async function digestOf(source: ByteSource): Promise<string> {
  const parts: Uint8Array[] = [];
  for (const { first, count } of slicesOf(source.size, DIGEST_PART_BYTES)) {
    parts.push(await sha256(await source.read(first, count)));
  }
  return (await sha256(joinBytes(parts))).join();
}

export function inMemory(bytes: Uint8Array): OpenArtifact {
  const source = sourceOf(bytes);
  return { ...source, digest: () => digestOf(source), [Symbol.dispose](): void {} };
}

/** Fetches anew each time, as snarkjs does, and leaves caching to HTTP. */
export async function download(url: string): Promise<OpenArtifact> {
  try {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answered with status ${response.status}`);
    return inMemory(new Uint8Array(await response.arrayBuffer()));
  } catch (cause) {
    // A query may hold a token, and a data URL a witness.
    const shown = url.replace(/(?<=^data:).*|[?#].*|(?<=\/\/)[^/]*@/gis, "");
    throw new InputError(`${shown}: ${messageOf(cause).replaceAll(url, shown)}`);
  }
}
