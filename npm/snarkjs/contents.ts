/** A file's contents, and a way to tell whether they were seen before. */
import { slicesOf } from "../../src/gpu/buffer.ts";
import { type ByteSource, joinBytes, sourceOf } from "../../src/io/sources.ts";

export interface OpenArtifact extends ByteSource, Disposable {
  /** The same for the same contents, wherever they come from. */
  digest(): Promise<string>;
  /** Present if they are in memory in one piece. */
  readonly bytes?: Uint8Array;
  /** Present if they are one file on the disk. */
  readonly path?: string;
}

const DIGEST_PART_BYTES = 8 << 20;

let unhashed = 0;

async function sha256(bytes: Uint8Array): Promise<Uint8Array> {
  // The hash refuses shared memory.
  const own = bytes.buffer instanceof ArrayBuffer ? bytes : new Uint8Array(bytes);
  return new Uint8Array(await crypto.subtle.digest("SHA-256", own as Uint8Array<ArrayBuffer>));
}

/** A hash of hashes, since `crypto.subtle` takes no stream and a key may not fit in memory. */
export async function digestOf(source: ByteSource): Promise<string> {
  // A page that is no secure context has no hash, and no device either, so it just remembers nothing.
  if (!globalThis.crypto?.subtle) return `unhashed ${unhashed++}`;
  const parts: Uint8Array[] = [];
  for (const { first, count } of slicesOf(source.size, DIGEST_PART_BYTES)) {
    parts.push(await sha256(await source.read(first, count)));
  }
  return (await sha256(joinBytes(parts))).join();
}

/** Contents that may change, and so are hashed each time. */
export function changeable(source: ByteSource): OpenArtifact {
  return {
    size: source.size,
    read: (...range) => source.read(...range),
    digest: () => digestOf(source),
    [Symbol.dispose](): void {},
  };
}

export function inMemory(bytes: Uint8Array): OpenArtifact {
  return { ...changeable(sourceOf(bytes)), bytes };
}

/** Contents that cannot change, and so are hashed once. They are shared, and stay open. */
export function fixed(contents: OpenArtifact): OpenArtifact {
  let digest: Promise<string> | undefined;
  return {
    ...contents,
    digest: () =>
      digest ??= contents.digest().catch((error: unknown) => {
        digest = undefined;
        throw error;
      }),
    [Symbol.dispose](): void {},
  };
}
