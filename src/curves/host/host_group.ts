import { slicesOf } from "../../gpu/buffer.ts";
import { decodeIntegers } from "../bytes.ts";
import type { Group } from "../curve.ts";
import type { Coordinates } from "../points.ts";
import { HostField } from "./host_field.ts";
import { joined, type Mcl, type Operand, type Struct } from "./mcl.ts";

/** Jacobian coordinates: (X, Y, Z) is the point (X/Z², Y/Z³). */
export type HostPoint = Struct;

/** Bounds the memory that mcl takes for a sum, which it never gives back to the system. */
const POINTS_PER_SUM = 4096;

/** One of a curve's groups on mcl. Products are right only for points of the subgroup. */
export class HostGroup {
  readonly field: HostField;
  readonly zero: HostPoint;
  readonly #mcl: Mcl;
  readonly #prefix: "G1" | "G2";
  readonly #size: number;
  readonly #one: Struct;
  readonly #scale: Struct;

  constructor(mcl: Mcl, readonly group: Group) {
    this.field = new HostField(mcl, group);
    this.#mcl = mcl;
    this.#prefix = group.name === "g1" ? "G1" : "G2";
    this.#size = 3 * this.field.size;
    this.zero = Array<number>(this.#size).fill(0);
    this.#one = this.field.from([1n, 0n].slice(0, group.degree));
    this.#scale = this.field.from(group.scale);
    // Otherwise `isValid` would not tell the curve from the subgroup.
    mcl.ask(`_verifyOrder${this.#prefix}`, 0);
  }

  /** The coordinates must be within the field. Nothing checks that they are on the curve. */
  from(coordinates: Coordinates): HostPoint {
    return coordinates ? joined([this.field.from(coordinates), this.#one]) : this.zero;
  }

  /** A point as an MSM's kernels leave it. It throws if that can be no point of any curve. */
  fromSlot(bytes: Uint8Array): HostPoint {
    const { field, group: { fq, degree } } = this;
    const parts = decodeIntegers(bytes, fq.bytes);
    const isZero = (i: number): boolean => !parts.slice(i * degree, (i + 1) * degree).some(Boolean);
    if (isZero(2)) return this.zero;
    if (isZero(1) || parts.some((part) => part >= fq.modulus)) throw new RangeError("not a point");
    const [x, y, z] = field.split(field.from(parts));
    // Back on the group's own curve it is (x/(z·u²), y/(z·u³)), and the Montgomery factor cancels.
    return joined([
      field.multiply(x, z),
      field.multiply(y, field.multiply(z, z)),
      field.multiply(z, this.#scale),
    ]);
  }

  coordinatesOf(point: HostPoint): Coordinates {
    if (this.isZero(point)) return null;
    return this.field.partsOf(this.#compute("normalize", point).slice(0, 2 * this.field.size));
  }

  isZero(point: HostPoint): boolean {
    return this.#holds("isZero", point);
  }

  equals(a: HostPoint, b: HostPoint): boolean {
    return this.#holds("isEqual", a, b);
  }

  isOnCurve(point: HostPoint): boolean {
    return this.#holds("isValid", point);
  }

  /** Of a point of the curve. */
  isInSubgroup(point: HostPoint): boolean {
    return this.#holds("isValidOrder", point);
  }

  add(a: HostPoint, b: HostPoint): HostPoint {
    return this.#compute("add", a, b);
  }

  double(point: HostPoint): HostPoint {
    return this.#compute("dbl", point);
  }

  negate(point: HostPoint): HostPoint {
    return this.#compute("neg", point);
  }

  /** The scalar must be less than the group's order. */
  multiply(point: HostPoint, scalar: bigint): HostPoint {
    return this.#compute("mul", point, this.#mcl.element("Fr", scalar));
  }

  /** Σ scalarᵢ·pointᵢ, for scalars less than the group's order. */
  sum(points: readonly HostPoint[], scalars: readonly bigint[]): HostPoint {
    let total = this.zero;
    const wide: number[] = [];
    // Public signals are often bits, which need no multiplication.
    scalars.forEach((scalar, i) => {
      if (scalar === 1n) total = this.add(total, points[i]);
      else if (scalar > 1n && !this.isZero(points[i])) wide.push(i);
    });
    for (const { first, count } of slicesOf(wide.length, POINTS_PER_SUM)) {
      const part = wide.slice(first, first + count);
      const terms = [
        part.map((i) => points[i]),
        part.map((i) => this.#mcl.element("Fr", scalars[i])),
      ];
      total = this.add(total, this.#compute("mulVec", ...terms.map(joined), count));
    }
    return total;
  }

  #compute(name: string, ...operands: Operand[]): HostPoint {
    return this.#mcl.compute(`${this.#prefix}_${name}`, this.#size, ...operands);
  }

  #holds(name: string, ...points: HostPoint[]): boolean {
    return this.#mcl.ask(`${this.#prefix}_${name}`, ...points) === 1;
  }
}
