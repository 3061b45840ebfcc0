import { Blake2b } from "../../../deps/noble_hashes.ts";
import { joinBytes } from "../../../io/sources.ts";
import { HASH_STATE_BYTES } from "../formats/contributions.ts";
import { wordBytes } from "../formats/output.ts";

/** BLAKE2b-512, which is every hash of a ceremony. */
export class Hash extends Blake2b {
  /**
   * As a `.ptau` keeps it: the unfinished block, the chaining value, and in 64 bits each the bytes
   * that have been compressed and those that wait in the block.
   */
  state(): Uint8Array {
    const compressed = this.length - this.pos;
    const counts = [compressed % 2 ** 32, Math.floor(compressed / 2 ** 32), this.pos, 0];
    const state = new Uint8Array(HASH_STATE_BYTES);
    state.set(joinBytes([this.buffer, wordBytes(...this.get(), ...counts)]));
    return state;
  }
}

export function hashOf(...parts: readonly Uint8Array[]): Uint8Array {
  return parts.reduce((hash, part) => hash.update(part), new Hash()).digest();
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
