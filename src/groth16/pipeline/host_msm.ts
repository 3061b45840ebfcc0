/** The sum of the B points in G2 on the host, for `g2 = "host"`: Pippenger's bucket method. */
import { CURVES, type Group } from "../../curves/curve.ts";
import { affinePoint, coordinatesOf, encodePoints } from "../../curves/points.ts";
import { slicesOf } from "../../gpu/buffer.ts";
import { wordsOf } from "../../io/sources.ts";
import { pointDecoder } from "../formats/key_points.ts";
import type { ProvingKey } from "../formats/zkey.ts";
import { type Affine, sumEach } from "./affine_sums.ts";

const READ_POINTS = 1 << 14;
const SCALAR_WORDS = 8;

function digitOf(words: Uint32Array, scalar: number, [low, width]: [number, number]): number {
  const [word, shift] = [low >> 5, low & 31];
  const at = scalar * SCALAR_WORDS + word;
  const above = shift > 0 && word + 1 < SCALAR_WORDS ? words[at + 1] << (32 - shift) : 0;
  return (words[at] >>> shift | above) & ((1 << width) - 1);
}

export class HostBases {
  readonly #group: Group;
  /** The points that are not infinity, and the signal of each. */
  readonly #points: Affine[] = [];
  readonly #signals: number[] = [];

  private constructor(group: Group) {
    this.#group = group;
  }

  static async load({ header, b2 }: Pick<ProvingKey, "header" | "b2">): Promise<HostBases> {
    const { g2 } = CURVES[header.curve];
    const size = g2.pointBytes;
    const bases = new HostBases(g2);
    const decode = pointDecoder(g2);
    for (const { first, count } of slicesOf(header.variables, READ_POINTS)) {
      const run = await b2.read(first * size, count * size);
      for (let i = 0; i < count; i++) {
        const name = `section 7 (B points in G2): point ${first + i}`;
        const parts = coordinatesOf(g2, decode(run.subarray(i * size, (i + 1) * size), name));
        if (!parts) continue;
        const [x0, x1, y0, y1] = parts;
        bases.#points.push([x0, x1, y0, y1]);
        bases.#signals.push(first + i);
      }
    }
    return bases;
  }

  /** The MSM with the witness, as plain little-endian coordinates, or zeros for infinity. */
  sum(witness: Uint8Array): Uint8Array {
    const group = this.#group;
    const { modulus } = group.fq;
    const words = wordsOf(witness);
    // A window costs one addition for each point, and width · 2^(width − 1) for its buckets.
    const width = Math.min(16, Math.max(1, Math.round(Math.log2(this.#points.length + 1)) - 5));
    const byBit: Affine[][] = [];
    for (let low = 0; low < group.fr.bits; low += width) {
      const buckets = Array.from({ length: 1 << width }, (): Affine[] => []);
      const window: [number, number] = [low, width];
      this.#points.forEach((point, i) => {
        const digit = digitOf(words, this.#signals[i], window);
        if (digit > 0) buckets[digit].push(point);
      });
      sumEach(buckets, modulus);
      // Σ digit·bucket is Σ 2^bit·(the sum of the buckets whose digit has that bit), so the bucket
      // reduction can use batched affine additions too.
      const sums = Array.from(
        { length: width },
        (_, bit) => buckets.flatMap((bucket, digit) => digit >> bit & 1 ? bucket : []),
      );
      sumEach(sums, modulus);
      byBit.push(...sums);
    }
    const total = byBit.reduceRight((higher, [sum]) => {
      const point = sum && affinePoint(group, sum.map((part) => (part + modulus) % modulus));
      return point ? higher.double().add(point) : higher.double();
    }, group.Point.ZERO);
    return encodePoints(group, [total]);
  }
}
