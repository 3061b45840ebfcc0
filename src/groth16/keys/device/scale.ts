import { SCALAR_BYTES, writeInteger } from "../../../curves/bytes.ts";
import type { Field } from "../../../curves/curve.ts";
import { pow } from "../../../deps/noble.ts";
import { slicesOf } from "../../../gpu/buffer.ts";
import type { PointRange } from "../formats/ptau.ts";
import type { Batch, GroupDevice, Results } from "./group_device.ts";
import { scaling } from "./plans.ts";

/** first, first·ratio, first·ratio², and so on. */
export interface Progression {
  readonly first: bigint;
  readonly ratio: bigint;
}

export function termsOf(
  { modulus }: Field,
  { first, ratio }: Progression,
  count: number,
): Uint8Array {
  const terms = new Uint8Array(count * SCALAR_BYTES);
  for (let at = 0, term = first; at < terms.length; at += SCALAR_BYTES) {
    if (at > 0 && ratio === 1n) terms.copyWithin(at, 0, SCALAR_BYTES);
    else {writeInteger(
        terms.subarray(at, at + SCALAR_BYTES),
        term = at > 0 ? term * ratio % modulus : term,
      );}
  }
  return terms;
}

/** Multiplies point i by term i. It yields each batch's results with its inputs, in order. */
export function scaled(
  device: GroupDevice,
  points: PointRange,
  { first, ratio, plain = false }: Progression & { plain?: boolean },
): AsyncGenerator<[Results, Batch & { end: number }]> {
  const { fr } = device.group;
  async function* batches(): AsyncGenerator<Batch & { end: number }> {
    for (const { first: start, count } of slicesOf(points.count, device.multiplesPerBatch)) {
      const factor = first * pow(ratio, BigInt(start), fr.modulus) % fr.modulus;
      yield {
        plan: scaling(count, plain),
        points: await points.read(start, count),
        scalars: termsOf(fr, { first: factor, ratio }, count),
        nameOf: (index) => points.nameOf(start + index),
        end: start + count,
      };
    }
  }
  return device.runAll(batches());
}
