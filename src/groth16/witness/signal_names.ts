/** A witness generator knows its inputs only by the 64-bit FNV-1a hashes of their names. */

const BASIS = 0xcbf29ce484222325n;
const PRIME = 0x100000001b3n;

export function hashName(name: string): bigint {
  let hash = BASIS;
  for (const byte of new TextEncoder().encode(name)) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * PRIME);
  }
  return hash;
}

// The low 32 bits of the hash depend on nothing above them, so the search runs on those alone.
const LOW_BASIS = Number(BigInt.asIntN(32, BASIS));
const LOW_PRIME = Number(BigInt.asIntN(32, PRIME));
const LOW_PRIME_INVERSE = 0xaff6957b;
const LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
const HEAD_LETTERS = 3;
const TAIL_LETTERS = 4;

/**
 * The forward half of the search: the hash states after every prefix of up to three letters. They
 * are indexed without their low 7 bits, which are all that XORing in a fourth letter can change.
 */
class Heads {
  readonly #present = new Uint8Array(1 << 22);
  readonly #heads = new Map<number, [string, number][]>();

  constructor() {
    this.#add("", LOW_BASIS);
  }

  #add(head: string, state: number): void {
    const key = state >>> 7;
    this.#present[key >> 3] |= 1 << (key & 7);
    this.#heads.set(key, [...this.#heads.get(key) ?? [], [head, state]]);
    if (head.length === HEAD_LETTERS) return;
    for (const letter of LETTERS) {
      this.#add(head + letter, Math.imul(state ^ letter.charCodeAt(0), LOW_PRIME));
    }
  }

  /**
   * The prefixes whose state, after their last letter is XORed in but before FNV's multiplication,
   * is `mixed`.
   */
  reaching(mixed: number): string[] | undefined {
    const key = mixed >>> 7;
    if (!(this.#present[key >> 3] & 1 << (key & 7))) return undefined;
    return this.#heads.get(key)!
      .map(([head, state]) => head + String.fromCharCode(state ^ mixed))
      .filter((start) => /^\w+$/.test(start));
  }
}

/**
 * Finds the names of up to 8 characters behind some hashes, by meeting in the middle: each step of
 * the hash can be undone. A wrong name passes with a chance of 63^8 / 2^64, about 1 in 70,000.
 */
export function recoverNames(hashes: readonly bigint[]): (string | undefined)[] {
  const heads = new Heads();
  const tail: number[] = [];

  function search(hash: bigint, state: number, letters: number): string | undefined {
    const mixed = Math.imul(state, LOW_PRIME_INVERSE);
    if (letters === 0) {
      return heads.reaching(mixed)
        ?.map((start) => start + String.fromCharCode(...tail))
        .find((name) => hashName(name) === hash);
    }
    for (let i = 0; i < LETTERS.length; i++) {
      tail[letters - 1] = LETTERS.charCodeAt(i);
      const name = search(hash, mixed ^ tail[letters - 1], letters - 1);
      if (name) return name;
    }
  }

  return hashes.map((hash) => {
    for (let letters = 0; letters <= TAIL_LETTERS; letters++) {
      tail.length = letters;
      const name = search(hash, Number(BigInt.asIntN(32, hash)), letters);
      if (name) return name;
    }
  });
}

/** The name of a signal in the text of a `.sym` file, without `main.` and a last index. */
export function nameInSymbols(symbols: string, signal: number): string | undefined {
  const line = new RegExp(`^${signal},[^,\\n]*,[^,\\n]*,main\\.(\\S+)`, "m").exec(symbols);
  return line?.[1].replace(/(\[\d+\])+$/, "");
}
