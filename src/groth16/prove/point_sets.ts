import { CURVES, type Group } from "../../curves/curve.ts";
import type { Bases } from "../../curves/msm/bases.ts";
import { slicesOf } from "../../gpu/buffer.ts";
import type { ByteSource } from "../../io/sources.ts";
import type { ProvingKey } from "../formats/zkey.ts";
import type { Processor } from "./job.ts";

/** One of a proof's multi-scalar multiplications. */
export interface PointSet {
  /** What error messages call it. */
  readonly name: string;
  readonly group: Group;
  readonly points: ByteSource;
  /** The index of the first point's scalar. */
  readonly offset: number;
  /** The number of scalars, those before `offset` included. */
  readonly count: number;
  readonly scalars: "witness" | "h";
  /** The part of the proof that it adds to. */
  readonly sum: "a" | "b" | "c";
}

export function pointSetsOf(key: ProvingKey, g2Processor: Processor): PointSet[] {
  const { curve, variables, publicCount, domainSize } = key.header;
  const { g1, g2 } = CURVES[curve];
  const perVariable = { offset: 0, count: variables, scalars: "witness" } as const;
  const perRow = { offset: 0, count: domainSize, scalars: "h" } as const;
  const perSecret = { ...perVariable, offset: publicCount + 1 };
  const sets: PointSet[] = [
    { name: "section 5 (A points)", group: g1, points: key.a, sum: "a", ...perVariable },
    { name: "section 7 (B points in G2)", group: g2, points: key.b2, sum: "b", ...perVariable },
    { name: "section 8 (C points)", group: g1, points: key.c, sum: "c", ...perSecret },
    { name: "section 9 (H points)", group: g1, points: key.h, sum: "c", ...perRow },
  ];
  return sets.filter(({ points, sum }) =>
    points.size > 0 && (sum !== "b" || g2Processor === "device")
  );
}

/**
 * The bytes of points to upload at a time when their multiples are precomputed. It is small because
 * a proof may have to wait for one such part.
 */
const MULTIPLIED_BYTES = 512 << 10;

/** Streams a set's points from `start` on into `bases`, and yields the bytes sent at each step. */
export async function* uploadPoints(
  bases: Bases,
  { points, offset, group: { pointBytes } }: PointSet,
  { start, spare }: { start: number; spare: Uint8Array },
): AsyncGenerator<number> {
  const from = Math.max(start, offset);
  const multiplied = bases.slices.some(({ layout }) => layout.copies > 1);
  const step = Math.floor(
    Math.min(spare.length, multiplied ? MULTIPLIED_BYTES : Infinity) / pointBytes,
  );
  for (const { first, count } of slicesOf(start + bases.count - from, step)) {
    const bytes = await points.read(
      (from + first - offset) * pointBytes,
      count * pointBytes,
      spare,
    );
    await bases.write(from + first - start, bytes, "montgomery");
    yield bytes.length;
  }
}
