/**
 * Draws scalars and points from a seed. A beacon, and the point of G2 in a proof of knowledge, are
 * drawn again by whoever verifies them, so each step here is fixed by the format of the files.
 */
import type { Coordinate, Field } from "../../../curves/curve.ts";
import type { HostPoint } from "../../../curves/host/host_group.ts";
import { coordinateFrom, partsOf } from "../../../curves/points.ts";
import { invert, pow } from "../../../deps/noble.ts";
import { chacha20orig, sha256 } from "../../../deps/noble_hashes.ts";
import { wordsOf } from "../../../io/sources.ts";
import { viewOf } from "../../formats/sections.ts";
import type { Step } from "../call.ts";
import type { Beacon } from "../formats/contributions.ts";
import { hashOf } from "./hash.ts";
import { type HostPoints, randomBytes } from "./points.ts";

const BLOCK_WORDS = 16;
const HASHES_PER_STEP = 1 << 16;

/** The key stream of ChaCha20 with a nonce of zero. Disposing of it wipes its key. */
export class Sampler implements Disposable {
  readonly #key = new Uint32Array(8);
  readonly #block = new Uint8Array(4 * BLOCK_WORDS);
  #drawn = 0;

  /** The key's words are the first eight of `seed`, read big-endian. */
  constructor(seed: Uint8Array) {
    this.#key.forEach((_, i) => this.#key[i] = viewOf(seed).getUint32(4 * i));
  }

  /** Unpredictable if either the system's generator or the entropy is. */
  static secret(entropy = ""): Sampler {
    const parts = [randomBytes(64), new TextEncoder().encode(entropy)];
    const seed = hashOf(...parts);
    const sampler = new Sampler(seed);
    for (const bytes of [...parts, seed]) bytes.fill(0);
    return sampler;
  }

  static async ofBeacon({ hash, exponent }: Beacon, step: Step): Promise<Sampler> {
    for (let done = 0, total = 2 ** exponent; done < total; done++) {
      if (done % HASHES_PER_STEP === 0) await step("hashing the beacon", done, total);
      hash = sha256(hash);
    }
    return new Sampler(hash);
  }

  /** What is drawn is the element's Montgomery form: 64 bits at a time, each with its high word first. */
  element({ modulus, bits, bytes }: Field): bigint {
    for (;;) {
      let value = 0n;
      for (let shift = 0n; shift < 8 * bytes; shift += 64n) {
        value |= (BigInt(this.#word()) << 32n | BigInt(this.#word())) << shift;
      }
      value = BigInt.asUintN(bits, value);
      if (value < modulus) {
        return value * invert((1n << BigInt(8 * bytes)) % modulus, modulus) % modulus;
      }
    }
  }

  /** Draws x and a choice of y until they lie on the curve, and multiplies by the cofactor. */
  point({ group: { Point, fq, degree }, on }: HostPoints): HostPoint {
    const { Fp } = Point;
    const half = fq.modulus >> 1n;
    const isLarger = (y: Coordinate): boolean => (partsOf(y).findLast(Boolean) ?? 0n) > half;
    for (;;) {
      const x = coordinateFrom(Array.from({ length: degree }, () => this.element(fq)));
      const larger = this.#word() % 2 === 1;
      const square = Fp.add(Fp.mul(Fp.sqr(x), x), Point.CURVE().b);
      // An element of Fq2 is a square exactly when its norm is one in Fq.
      const norm = typeof square === "bigint" ? square : square.c0 ** 2n + square.c1 ** 2n;
      if (pow(norm % fq.modulus, half, fq.modulus) !== 1n) continue;
      const root = Fp.sqrt(square);
      const point = on.from([x, isLarger(root) === larger ? root : Fp.neg(root)].flatMap(partsOf));
      // mcl's own product is right only within the subgroup.
      return [...Point.CURVE().h.toString(2)].reduce(
        (sum, bit) => bit === "1" ? on.add(on.double(sum), point) : on.double(sum),
        on.zero,
      );
    }
  }

  [Symbol.dispose](): void {
    this.#key.fill(0);
    this.#block.fill(0);
  }

  #word(): number {
    if (this.#drawn % BLOCK_WORDS === 0) {
      const [key, block] = [new Uint8Array(this.#key.buffer), this.#block.fill(0)];
      chacha20orig(key, new Uint8Array(8), block, block, this.#drawn / BLOCK_WORDS);
    }
    return wordsOf(this.#block)[this.#drawn++ % BLOCK_WORDS];
  }
}
