import { encodeIntegers } from "./bytes.ts";
import type { Coordinate, Group, Point } from "./curve.ts";

/** A point's affine coordinates in file order, or `null` for infinity. */
export type Coordinates = readonly bigint[] | null;

export function coordinateFrom([c0, c1]: readonly bigint[]): Coordinate {
  return c1 === undefined ? c0 : { c0, c1 };
}

export function partsOf(coordinate: Coordinate): bigint[] {
  return typeof coordinate === "bigint" ? [coordinate] : [coordinate.c0, coordinate.c1];
}

/** An element of Fq is its own conjugate. */
export function conjugateOf({ fq: { modulus } }: Group, value: Coordinate): Coordinate {
  return typeof value === "bigint" ? value : { c0: value.c0, c1: (modulus - value.c1) % modulus };
}

/** The affine coordinates in file order, or `null` for infinity. */
export function coordinatesOf(group: Group, point: Point): bigint[] | null {
  if (point.equals(group.Point.ZERO)) return null;
  const { x, y } = point.toAffine();
  return [...partsOf(x), ...partsOf(y)];
}

/** The point with these coordinates in file order. Nothing checks that it is on the curve. */
export function pointFrom({ Point, degree }: Group, coordinates: readonly bigint[]): Point {
  const [x, y] = [coordinates.slice(0, degree), coordinates.slice(degree)].map(coordinateFrom);
  return Point.fromAffine({ x, y });
}

/** Plain little-endian coordinates, and zeros for infinity. */
export function encodePoints(group: Group, points: readonly Point[]): Uint8Array<ArrayBuffer> {
  const infinity = Array<bigint>(2 * group.degree).fill(0n);
  const coordinates = points.flatMap((point) => coordinatesOf(group, point) ?? infinity);
  return encodeIntegers(coordinates, group.fq.bytes);
}

/** No point of either group has y = 0. noble throws on such a one, or takes (0, 0) for infinity. */
export function affinePoint(group: Group, coordinates: bigint[]): Point | undefined {
  const y = coordinates.slice(coordinates.length / 2);
  return y.every((value) => value === 0n) ? undefined : pointFrom(group, coordinates);
}

export function isOnCurve({ Point }: Group, point: Point): boolean {
  if (point.is0()) return true;
  const { Fp } = Point;
  const { x, y } = point.toAffine();
  return Fp.eql(Fp.sqr(y), Fp.add(Fp.mul(Fp.sqr(x), x), Point.CURVE().b));
}
