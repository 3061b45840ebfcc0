/** Ties each object of the thread to the one that it stands for, and sends the calls made on it. */
import type { Link } from "./link.ts";
import { type Id, type Reference, ROOT } from "./protocol.ts";

export interface Handle {
  readonly link: Link;
  readonly id: Id;
}

/** Deeper than any descriptor, so that a circle in a member that WebGPU ignores does no harm. */
const MAX_DEPTH = 8;
/** Node's messages hold less than 2 GiB. */
const MAX_BYTES = 2 ** 31 - 2 ** 24;

const handles = new WeakMap<object, Handle>();
const collected = new FinalizationRegistry<Handle>(({ link, id }) => {
  link.send({ kind: "release", target: id });
  link.release();
});
let lastId = ROOT;

export function newId(): Id {
  return ++lastId;
}

export function tie<T extends object>(object: T, handle: Handle): T {
  handles.set(object, handle);
  handle.link.retain();
  collected.register(object, handle);
  return object;
}

export function handleOf(object: object): Handle {
  return handles.get(object)!;
}

export function requireSendable(bytes: number): void {
  if (bytes <= MAX_BYTES) return;
  throw new RangeError(
    `a worker thread moves at most ${MAX_BYTES} bytes to or from its device at once, not ${bytes}`,
  );
}

/** Not by `instanceof`: a test runner has classes of its own. */
export function bytesIn(data: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(data)) {
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  }
  const isBuffer = /ArrayBuffer$/.test(Object(data)[Symbol.toStringTag] ?? "");
  return isBuffer ? new Uint8Array(data as ArrayBuffer) : undefined;
}

/** A copy, since the caller may change its own as soon as the call returns. */
function encoded(value: unknown, depth: number): unknown {
  if (typeof value === "function" || typeof value === "symbol" || depth > MAX_DEPTH) return;
  if (typeof value !== "object" || value === null) return value;
  const handle = handles.get(value);
  if (handle) return { "#": handle.id } satisfies Reference;
  const bytes = bytesIn(value);
  if (bytes) {
    requireSendable(bytes.length);
    // A typed array keeps its type, in whose elements its offsets count.
    return Uint8Array.prototype.slice.call("BYTES_PER_ELEMENT" in value ? value : bytes);
  }
  if (Symbol.iterator in value) {
    return Array.from(value as Iterable<unknown>, (each) => encoded(each, depth + 1));
  }
  const copy: Record<string, unknown> = {};
  for (const key in value) copy[key] = encoded(Reflect.get(value, key), depth + 1);
  return copy;
}

export function encodeArguments(args: readonly unknown[]): unknown[] {
  return args.map((each) => encoded(each, 0));
}
