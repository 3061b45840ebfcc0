import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { slicesOf } from "../../gpu/buffer.ts";
import { InputError } from "../../gpu/errors.ts";
import type { ByteSource } from "../../io/sources.ts";
import type { Redis } from "./connection.ts";
import { KEEP_SECONDS } from "./format.ts";
import type { Room } from "./room.ts";

/** Far below Redis's limit on a value, and short enough not to hold up its other clients. */
const CHUNK_BYTES = 4 << 20;

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

async function* chunksOf(source: ByteSource): AsyncGenerator<[offset: number, bytes: Uint8Array]> {
  for (const { first, count } of slicesOf(source.size, CHUNK_BYTES)) {
    yield [first, await source.read(first, count)];
  }
}

/** Keys and witness generators by their SHA-256. Each is a Redis hash of chunks by offset. */
export class Blobs {
  constructor(
    private readonly redis: Redis,
    private readonly prefix: string,
    private readonly room: Room,
  ) {}

  /** Uploads a file unless Redis has it already, and gives its name. */
  async put(source: ByteSource): Promise<string> {
    const hash = createHash("sha256");
    for await (const [, bytes] of chunksOf(source)) hash.update(bytes);
    const name = hash.digest("hex");
    const key = this.prefix + name;
    if (await this.keep(name) && await this.redis.hexists(key, "size")) return name;
    // Chunks of an interrupted upload will be overwritten, so they need no new room.
    const stored = await this.redis.hlen(key) * CHUNK_BYTES;
    using _room = await this.room.reserve(Math.max(0, source.size - stored));
    for await (const [offset, bytes] of chunksOf(source)) {
      await this.redis.hset(key, offset, bufferOf(bytes));
      if (offset === 0) await this.keep(name);
    }
    // Written last, so an upload that was cut short counts for nothing.
    await this.redis.hset(key, "size", source.size);
    return name;
  }

  /** Puts off a file's expiry, and tells whether it is there. */
  async keep(name: string): Promise<boolean> {
    return await this.redis.expire(this.prefix + name, KEEP_SECONDS) === 1;
  }

  /** Yields a file's chunks, and throws at the end unless they have the hash that names them. */
  async *get(name: string): AsyncGenerator<Uint8Array> {
    const key = this.prefix + name;
    const size = await this.redis.hget(key, "size");
    if (size === null) throw new InputError(`Redis no longer has the file ${name}; submit again`);
    const hash = createHash("sha256");
    for (let offset = 0; offset < Number(size);) {
      const bytes = await this.redis.hgetBuffer(key, String(offset));
      if (!bytes?.length) break;
      hash.update(bytes);
      offset += bytes.length;
      yield bytes;
    }
    if (hash.digest("hex") === name) return;
    await this.redis.del(key);
    throw new InputError(`the file ${name} in Redis did not match its hash; submit again`);
  }
}
