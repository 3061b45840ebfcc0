/** A ceremony's few points on the host, and the sums with which it checks the device's many. */
import { decodeIntegers } from "../../../curves/bytes.ts";
import type { Curve, Group } from "../../../curves/curve.ts";
import { HostCurve } from "../../../curves/host/host_curve.ts";
import type { HostGroup, HostPoint } from "../../../curves/host/host_group.ts";
import { FP_WORDS } from "../../../curves/host/mcl.ts";
import { coordinatesOf } from "../../../curves/points.ts";
import { InputError } from "../../../gpu/errors.ts";
import { wordsOf } from "../../../io/sources.ts";
import { pointDecoder } from "../../formats/key_points.ts";
import { storedPoint, uncompressedPoint } from "../formats/points.ts";

export type Pair = readonly [HostPoint, HostPoint];

const DIGITS = 256;

export class HostPoints {
  readonly group: Group;
  readonly generator: HostPoint;

  constructor(readonly on: HostGroup) {
    this.group = on.group;
    this.generator = on.from(coordinatesOf(on.group, on.group.Point.BASE));
  }

  /** Throws unless the point is of the group's order. `name` is what the error calls it. */
  decode(stored: Uint8Array, name: string): HostPoint {
    const { group, on } = this;
    if (decodeIntegers(stored, group.fq.bytes).some((value) => value >= group.fq.modulus)) {
      throw new InputError(`${name} has a coordinate outside the field`);
    }
    const point = on.from(coordinatesOf(group, pointDecoder(group)(stored, name)));
    if (on.isZero(point)) throw new InputError(`${name} is the point at infinity`);
    if (!on.isInSubgroup(point)) throw new InputError(`${name} is not in the subgroup`);
    return point;
  }

  stored(point: HostPoint): Uint8Array {
    return storedPoint(this.group, this.on.coordinatesOf(point));
  }

  uncompressed(point: HostPoint): Uint8Array {
    return uncompressedPoint(this.group, this.on.coordinatesOf(point));
  }

  /** False if a coordinate's top word shows it to lie outside the field, which a sum would not notice. */
  isReduced(stored: Uint8Array): boolean {
    const { modulus, bytes } = this.group.fq;
    const [words, top] = [wordsOf(stored), Number(modulus >> BigInt(8 * bytes - 32))];
    for (let at = bytes / 4 - 1; at < words.length; at += bytes / 4) {
      if (words[at] > top) return false;
    }
    return true;
  }

  /** Σ weight·point over stored points, by one pass of the bucket method for each byte of a weight. */
  weightedSum(stored: Uint8Array, weights: Uint16Array): HostPoint {
    const { on, group: { fq, degree, pointBytes } } = this;
    const [words, size] = [wordsOf(stored), fq.bytes / 4];
    const [low, high] = [0, 1].map(() => Array<HostPoint>(DIGITS).fill(on.zero));
    // mcl holds a coordinate in the very Montgomery form that files have, so only z is added.
    const point = [...this.generator];
    for (let i = 0; i < weights.length; i++) {
      let any = 0;
      for (let part = 0, at = i * pointBytes / 4; part < 2 * degree; part++) {
        for (let k = 0; k < size; k++) any |= point[part * FP_WORDS + k] = words[at++] | 0;
      }
      if (any === 0) continue;
      low[weights[i] % DIGITS] = on.add(low[weights[i] % DIGITS], point);
      high[weights[i] >> 8] = on.add(high[weights[i] >> 8], point);
    }
    let total = on.zero;
    for (const buckets of [high, low]) {
      for (let bit = 0; bit < 8; bit++) total = on.double(total);
      for (let digit = DIGITS - 1, above = on.zero; digit > 0; digit--) {
        total = on.add(total, above = on.add(above, buckets[digit]));
      }
    }
    return total;
  }
}

/** None is zero, so one wrong point always changes a weighted sum. */
export function randomWeights(count: number): Uint16Array {
  return new Uint16Array(randomBytes(2 * count).buffer).map((weight) => weight || 1);
}

/** The most that one call of `getRandomValues` gives. */
const RANDOM_BYTES_AT_ONCE = 65_536;

export function randomBytes(length: number): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at += RANDOM_BYTES_AT_ONCE) {
    crypto.getRandomValues(bytes.subarray(at, at + RANDOM_BYTES_AT_ONCE));
  }
  return bytes;
}

export class HostPairing {
  readonly g1: HostPoints;
  readonly g2: HostPoints;
  readonly #host: HostCurve;

  constructor(readonly curve: Curve) {
    this.#host = HostCurve.of(curve);
    this.g1 = new HostPoints(this.#host.g1);
    this.g2 = new HostPoints(this.#host.g2);
  }

  /** Whether one nonzero scalar takes the first point of each pair to the second. */
  sameRatio([a, b]: Pair, [c, d]: Pair): boolean {
    const [host, { g1, g2 }] = [this.#host, this.#host];
    if (g1.isZero(a) || g1.isZero(b) || g2.isZero(c) || g2.isZero(d)) return false;
    return host.cancels(host.millerLoops([a, d], [g1.negate(b), host.linesOf(c)]));
  }
}
