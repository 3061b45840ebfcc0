/**
 * What an MSM hands to the host. For each slice: two words, the number of its points and the bits
 * between their weights, and then the points, lightest first.
 */
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { decodeIntegers } from "../bytes.ts";
import type { Group, Point } from "../curve.ts";
import { coordinateFrom } from "../points.ts";
import { type MsmLayout, slotBytes } from "./layout.ts";

const HEADER_BYTES = 8;

/** The region to read, and where in it each slice's points go. With no slice it is a header of zeros. */
export function allocateSum(
  recorder: Recorder,
  group: Group,
  layouts: readonly MsmLayout[],
): { region: Region; places: Region[] } {
  const words: number[] = layouts.length === 0 ? [0, 0] : [];
  const spans = layouts.map(({ windows, windowBits }) => {
    words.push(windows, windowBits);
    const [start, size] = [4 * words.length, windows * slotBytes(group)];
    words.push(...new Uint32Array(size / 4));
    return [start, size] as const;
  });
  const region = recorder.allocate(Uint32Array.from(words));
  return { region, places: spans.map(([start, size]) => region.slice(start, size)) };
}

/** A slot's point, back on the group's own curve. */
function decodeSlot({ Point, fq, degree, scale }: Group, bytes: Uint8Array): Point {
  const { Fp } = Point;
  const u = coordinateFrom(scale);
  const parts = decodeIntegers(bytes, fq.bytes);
  const [x, y, z] = [0, 1, 2].map((i) => coordinateFrom(parts.slice(i * degree, (i + 1) * degree)));
  if (Fp.is0(z)) return Point.ZERO;
  // (x/u² : y/u³ : z) is (x·u : y : z·u³), and the Montgomery factor cancels likewise.
  return new Point(Fp.mul(x, u), y, Fp.mul(Fp.mul(z, u), Fp.sqr(u)));
}

/** What joining a sum needs of a group. */
export interface SumArithmetic<P> {
  readonly zero: P;
  fromSlot(bytes: Uint8Array): P;
  isZero(point: P): boolean;
  add(a: P, b: P): P;
  double(point: P): P;
}

/** Joins each slice's points by Horner's rule, and adds the slices up. It needs no device. */
export function joinSum<P>(group: Group, bytes: ArrayBuffer, arithmetic: SumArithmetic<P>): P {
  const size = slotBytes(group);
  let sum = arithmetic.zero;
  for (let at = 0; at < bytes.byteLength;) {
    const [points, bits] = new Uint32Array(bytes, at, 2);
    at += HEADER_BYTES;
    let slice = arithmetic.zero;
    for (let i = points - 1; i >= 0; i--) {
      for (let bit = arithmetic.isZero(slice) ? 0 : bits; bit > 0; bit--) {
        slice = arithmetic.double(slice);
      }
      slice = arithmetic.add(
        slice,
        arithmetic.fromSlot(new Uint8Array(bytes, at + i * size, size)),
      );
    }
    sum = arithmetic.add(sum, slice);
    at += points * size;
  }
  return sum;
}

/** `joinSum` in BigInt, for when loading the WebAssembly arithmetic would take longer. */
export function decodeSum(group: Group, bytes: ArrayBuffer): Point {
  return joinSum(group, bytes, {
    zero: group.Point.ZERO,
    fromSlot: (slot) => decodeSlot(group, slot),
    isZero: (point) => point.is0(),
    add: (a, b) => a.add(b),
    double: (point) => point.double(),
  });
}
