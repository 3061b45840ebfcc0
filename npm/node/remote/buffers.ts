/** Writing and mapping buffers. A mapping is a copy in the thread, which `unmap` sends back. */
import { ask, call, make } from "./calls.ts";
import { bytesIn, encodeArguments, handleOf, requireSendable } from "./handles.ts";

interface Mapping {
  readonly offset: number;
  readonly size: number;
  readonly writable: boolean;
  pending: boolean;
  /** Missing for a new buffer, which is all zeros. */
  contents?: Uint8Array;
  readonly ranges: { readonly offset: number; readonly bytes: Uint8Array<ArrayBuffer> }[];
}

/** Node copies a message several times over, which is faster while it fits in a cache. */
const WRITE_PART_BYTES = 1 << 20;

const mappings = new WeakMap<object, Mapping>();

function refusal(text: string): DOMException {
  return new DOMException(text, "OperationError");
}

function dropMapping(buffer: object): void {
  const transfer = mappings.get(buffer)?.ranges.map(({ bytes }) => bytes.buffer) ?? [];
  mappings.delete(buffer);
  // Detaches them.
  structuredClone(undefined, { transfer });
}

export function createBuffer(this: object, descriptor: GPUBufferDescriptor): object {
  const { size, mappedAtCreation } = Object(descriptor);
  if (mappedAtCreation) {
    if (size % 4 !== 0) throw new RangeError("a mapped buffer's size must be a multiple of 4");
    requireSendable(size);
  }
  const buffer = make(this, { name: "createBuffer", product: "GPUBuffer" }, [descriptor]);
  if (mappedAtCreation) {
    mappings.set(buffer, { offset: 0, size, writable: true, pending: false, ranges: [] });
  }
  return buffer;
}

export function writeBuffer(this: object, ...args: Parameters<GPUQueue["writeBuffer"]>): void {
  const [buffer, offset, data, first = 0, count] = args;
  const bytes = bytesIn(data);
  if (!bytes) throw new TypeError("writeBuffer takes an ArrayBuffer or a view of one");
  const unit: number = Object(data).BYTES_PER_ELEMENT ?? 1;
  const [start, end] = [first * unit, count === undefined ? bytes.length : (first + count) * unit];
  if (!(0 <= start && start <= end && end <= bytes.length) || (end - start) % 4 !== 0) {
    throw refusal("writeBuffer takes a multiple of 4 bytes from within its data");
  }
  const [{ link, id: target }, [reference]] = [handleOf(this), encodeArguments([buffer])];
  let at = start;
  do {
    const part = bytes.subarray(at, Math.min(end, at + WRITE_PART_BYTES));
    link.send({
      kind: "call",
      target,
      name: "writeBuffer",
      args: [reference, offset + at - start, part],
    });
    // This is what copies the part.
    link.flush();
  } while ((at += WRITE_PART_BYTES) < end);
}

export const bufferMembers = {
  get mapState(): GPUBufferMapState {
    const mapping = mappings.get(this);
    return !mapping ? "unmapped" : mapping.pending ? "pending" : "mapped";
  },

  async mapAsync(this: GPUBuffer, mode: number, offset = 0, size?: number): Promise<void> {
    if (mappings.has(this)) throw refusal("the buffer is already mapped, or about to be");
    size ??= Math.max(0, this.size - offset);
    requireSendable(size);
    const writable = mode === GPUMapMode.WRITE;
    const mapping: Mapping = { offset, size, writable, pending: true, ranges: [] };
    mappings.set(this, mapping);
    try {
      mapping.contents = await ask(handleOf(this), "mapAsync", [mode, offset, size]) as Uint8Array;
    } catch (error) {
      if (mappings.get(this) === mapping) mappings.delete(this);
      throw error;
    }
    if (mappings.get(this) !== mapping) throw new DOMException("it was unmapped", "AbortError");
    mapping.pending = false;
  },

  getMappedRange(this: GPUBuffer, start = 0, size = Math.max(0, this.size - start)): ArrayBuffer {
    const mapping = mappings.get(this);
    if (!mapping || mapping.pending) throw refusal("the buffer is not mapped");
    const offset = start - mapping.offset;
    const overlaps = mapping.ranges.some((other) =>
      offset < other.offset + other.bytes.length && other.offset < offset + size
    );
    if (
      start % 8 !== 0 || size % 4 !== 0 || offset < 0 || offset + size > mapping.size || overlaps
    ) {
      throw refusal("the range is not aligned, is outside the mapping, or overlaps another");
    }
    const bytes = new Uint8Array(size);
    if (mapping.contents) bytes.set(mapping.contents.subarray(offset, offset + size));
    mapping.ranges.push({ offset, bytes });
    return bytes.buffer;
  },

  unmap(this: GPUBuffer): void {
    const [mapping, { link, id }] = [mappings.get(this), handleOf(this)];
    const written = mapping?.writable ? mapping.ranges : [];
    link.send({ kind: "unmap", target: id, written });
    if (written.length > 0) link.flush();
    dropMapping(this);
  },

  destroy(this: GPUBuffer): void {
    call(this, "destroy", []);
    dropMapping(this);
  },
};
