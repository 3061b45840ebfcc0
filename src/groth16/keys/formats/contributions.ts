/** The records that a `.zkey` and a `.ptau` keep of their contributions. */
import type { Curve } from "../../../curves/curve.ts";
import { InputError } from "../../../gpu/errors.ts";
import { type ByteSource, joinBytes } from "../../../io/sources.ts";
import { viewOf } from "../../formats/sections.ts";
import { wordBytes } from "./output.ts";

export const HASH_BYTES = 64;
export const MAX_BEACON_BYTES = 255;
/** A name is cut to this many UTF-16 units, as snarkjs cuts it. */
const NAME_LENGTH = 64;
/** Room for over 40,000 contributions. */
const MAX_SECTION_BYTES = 64 << 20;

const [NAME, EXPONENT, BEACON] = [1, 2, 3];
const BEACON_TYPE = 1;

/** A public source of randomness: its value is hashed 2^`exponent` times. */
export interface Beacon {
  /** The value, of 1 to 255 bytes. */
  readonly hash: Uint8Array;
  /** From 10 to 63. */
  readonly exponent: number;
}

export interface Labels {
  readonly name?: string;
  readonly beacon?: Beacon;
}

export interface Entry extends Labels {
  /** The part of a fixed size: points and hashes. */
  readonly fields: Uint8Array;
}

export interface History {
  readonly entries: readonly Entry[];
  /** The list as a file has it, with one more entry. The others keep their bytes. */
  followedBy(entry: Entry): Uint8Array;
}

class Cursor {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  get ended(): boolean {
    return this.at === this.bytes.length;
  }

  take(length: number): Uint8Array {
    if (this.at + length > this.bytes.length) {
      throw new InputError("the list of contributions is cut short");
    }
    return this.bytes.subarray(this.at, this.at += length);
  }

  word(): number {
    return viewOf(this.take(4)).getUint32(0, true);
  }
}

function readLabels(cursor: Cursor): Labels {
  const type = cursor.word();
  const parameters = new Cursor(cursor.take(cursor.word()));
  const found = new Map<number, Uint8Array>();
  for (let last = 0; !parameters.ended;) {
    const [id] = parameters.take(1);
    if (id <= last || id > BEACON) {
      throw new InputError(`a contribution's parameter ${id} is unknown or out of order`);
    }
    found.set(last = id, parameters.take(id === EXPONENT ? 1 : parameters.take(1)[0]));
  }
  const [name, exponent, hash] = [NAME, EXPONENT, BEACON].map((id) => found.get(id));
  const labels = name ? { name: new TextDecoder().decode(name) } : {};
  if (type !== BEACON_TYPE) return labels;
  if (!hash || !exponent) throw new InputError("a beacon lacks its value or its exponent");
  return { ...labels, beacon: { hash, exponent: exponent[0] } };
}

function encodeLabels({ name, beacon }: Labels): Uint8Array {
  const text = new TextEncoder().encode(name?.slice(0, NAME_LENGTH));
  const parameters = Uint8Array.from([
    ...text.length > 0 ? [NAME, text.length, ...text] : [],
    ...beacon ? [EXPONENT, beacon.exponent, BEACON, beacon.hash.length, ...beacon.hash] : [],
  ]);
  return joinBytes([wordBytes(beacon ? BEACON_TYPE : 0, parameters.length), parameters]);
}

/** `list` is a count, and then entries that each start with `fieldBytes` bytes. */
export async function readHistory(list: ByteSource, fieldBytes: number): Promise<History> {
  if (list.size > MAX_SECTION_BYTES) {
    throw new InputError(
      `the contributions take ${list.size} bytes; the limit is ${MAX_SECTION_BYTES}`,
    );
  }
  const cursor = new Cursor(await list.read(0, list.size));
  const entries: Entry[] = [];
  for (let left = cursor.word(); left > 0; left--) {
    entries.push({ fields: cursor.take(fieldBytes), ...readLabels(cursor) });
  }
  if (!cursor.ended) throw new InputError("the list of contributions is longer than its count");
  return {
    entries,
    followedBy: (entry) =>
      joinBytes([
        wordBytes(entries.length + 1),
        cursor.bytes.subarray(4),
        entry.fields,
        encodeLabels(entry),
      ]),
  };
}

/** In a key: δ in G1 afterwards, the proof of knowledge, and the transcript's hash. */
export function keyEntryBytes({ g1, g2 }: Curve): number {
  return 3 * g1.pointBytes + g2.pointBytes + HASH_BYTES;
}

/** The state of BLAKE2b part of the way through a message; see host/hash.ts. */
export const HASH_STATE_BYTES = 216;

/**
 * In a `.ptau`: τ in both groups, α, β in both groups, three proofs of knowledge, the response's
 * unfinished hash, and the next challenge.
 */
export function powersEntryBytes({ g1, g2 }: Curve): number {
  return 9 * g1.pointBytes + 5 * g2.pointBytes + HASH_STATE_BYTES + HASH_BYTES;
}
