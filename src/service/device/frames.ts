/** Messages over a pipe: each is a mark and its length, and then the value as V8 serialises it. */
import { deserialize, serialize } from "node:v8";

/** Any number that text is unlikely to spell. */
const MARK = Math.PI;
const HEADER_BYTES = 16;

export interface FrameSink {
  /** Settles when `bytes` are no longer needed. */
  write(bytes: Uint8Array): Promise<void>;
}

/** A failure to write is dropped: the other side has ended, and its reader hears of that. */
export function writeFrame(writer: FrameSink, value: unknown): void {
  const body = serialize(value);
  const header = new Uint8Array(Float64Array.of(MARK, body.length).buffer);
  // The body may be a copy of a witness.
  Promise.allSettled([writer.write(header), writer.write(body)]).then(() => body.fill(0));
}

/** Wipes each chunk that it has read. A message's byte arrays are then the only copy. */
export async function* readFrames<T>(stream: AsyncIterable<Uint8Array>): AsyncGenerator<T> {
  const header = new Uint8Array(HEADER_BYTES);
  let [target, filled] = [header, 0];
  for await (const chunk of stream) {
    for (let taken = 0; taken < chunk.length;) {
      const part = chunk.subarray(taken, taken + target.length - filled);
      target.set(part, filled);
      part.fill(0);
      taken += part.length;
      if ((filled += part.length) < target.length) break;
      filled = 0;
      if (target === header) {
        const [mark, length] = new Float64Array(header.buffer);
        // Stray output would otherwise pass for the length of a message that never ends.
        if (mark !== MARK) throw new Error("the pipe holds something other than a message");
        target = new Uint8Array(length);
      } else {
        yield deserialize(target);
        target = header;
      }
    }
  }
}
