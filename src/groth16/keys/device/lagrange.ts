/**
 * Inverse Fourier transforms of points, which turn the powers τ^i·G into the Lagrange bases L_i(τ)·G.
 *
 * They are Cooley and Tukey's, by decimation in time. A butterfly costs some 2,000 field products and
 * moves four points, so the points stay on the host, and any size goes through the device in batches.
 *
 * The transform of size n has the positions n to 2n − 1. The butterflies of all sizes then follow one
 * rule, and the small transforms share their batches.
 */
import { readInteger, SCALAR_BYTES, writeInteger } from "../../../curves/bytes.ts";
import { rootOfUnity } from "../../../curves/curve.ts";
import { invert } from "../../../deps/noble.ts";
import { slicesOf } from "../../../gpu/buffer.ts";
import { hostMemory, type Step } from "../call.ts";
import { copyPoint } from "../formats/points.ts";
import type { PointRange } from "../formats/ptau.ts";
import { converted } from "./convert.ts";
import type { Batch, GroupDevice } from "./group_device.ts";
import { butterflies, scaling } from "./plans.ts";
import { termsOf } from "./scale.ts";

/** The transforms of the sizes from `smallest` to `largest`, which are powers of two. */
export interface Sizes {
  readonly smallest: number;
  readonly largest: number;
}

/** The size of the transform that has this position. */
function sizeAt(position: number): number {
  return 1 << 31 - Math.clz32(position);
}

function reversed(index: number, size: number): number {
  let result = 0;
  for (let bit = 1; bit < size; bit *= 2, index >>= 1) result = 2 * result + index % 2;
  return result;
}

class Transforms {
  readonly points: Uint8Array;
  /** The powers of the inverse of a root of order `largest`. */
  readonly #twiddles: Uint8Array;
  readonly #inverseSizes = new Map<number, bigint>();

  constructor(readonly device: GroupDevice, readonly sizes: Sizes) {
    const [{ fr, pointBytes }, { smallest, largest }] = [device.group, sizes];
    this.points = hostMemory(
      (2 * largest - smallest) * pointBytes,
      `a transform of ${largest} points`,
    );
    const ratio = invert(rootOfUnity(fr, largest), fr.modulus);
    this.#twiddles = termsOf(fr, { first: 1n, ratio }, Math.ceil(largest / 2));
    for (let size = smallest; size <= largest; size *= 2) {
      this.#inverseSizes.set(size, invert(BigInt(size), fr.modulus));
    }
  }

  /** Gives each transform the first powers in bit-reversed order, and infinity where there are none. */
  async load(powers: PointRange): Promise<void> {
    const { device, device: { group }, sizes: { smallest } } = this;
    for await (const { stored, end } of converted(device, powers)) {
      const [copy, first] = [
        copyPoint(group, stored, this.points),
        end - stored.length / group.pointBytes,
      ];
      for (const size of this.#inverseSizes.keys()) {
        for (let i = first; i < Math.min(end, size); i++) {
          copy(i - first, size - smallest + reversed(i, size));
        }
      }
    }
    // Dividing by n would cost n more products. Instead the first point is divided, and at each stage
    // the twiddle factors of the first block, which carries the division to its other half.
    const count = this.#inverseSizes.size;
    const [points, scalars] = [
      new Uint8Array(count * group.pointBytes),
      new Uint8Array(count * SCALAR_BYTES),
    ];
    const starts = [...this.#inverseSizes].map(([size, inverse], i) => {
      copyPoint(group, this.points, points)(size - smallest, i);
      writeInteger(scalars.subarray(i * SCALAR_BYTES, (i + 1) * SCALAR_BYTES), inverse);
      return size - smallest;
    });
    const { stored } = await device.run({
      plan: scaling(count),
      points,
      scalars,
      nameOf: () => powers.nameOf(0),
    });
    starts.forEach((start, i) => copyPoint(group, stored, this.points)(i, start));
  }

  /** Runs the butterflies whose points are `span` apart, and yields the number in each batch. */
  async *stage(span: number): AsyncGenerator<number> {
    const { device, sizes: { smallest } } = this;
    for await (const [{ stored }, { lower }] of device.runAll(this.#batches(span))) {
      const copy = copyPoint(device.group, stored, this.points);
      lower.forEach((position, i) => {
        copy(i, position - smallest);
        copy(lower.length + i, position + span - smallest);
      });
      yield lower.length;
    }
  }

  *#batches(span: number): Generator<Batch & { lower: number[] }> {
    const { device: { group, multiplesPerBatch }, sizes: { smallest, largest } } = this;
    const start = Math.max(smallest, 2 * span);
    const isInFirstBlock = (position: number): boolean => position - sizeAt(position) < span;
    for (const { first, count } of slicesOf((2 * largest - start) / 2, multiplesPerBatch)) {
      const [twiddled, plain] = [[] as number[], [] as number[]];
      for (let i = first; i < first + count; i++) {
        const position = start + 2 * i - i % span;
        (i % span > 0 || isInFirstBlock(position) ? twiddled : plain).push(position);
      }
      const scalars = new Uint8Array(twiddled.length * SCALAR_BYTES);
      twiddled.forEach((position, i) => {
        const at = position % span * (largest / 2 / span) * SCALAR_BYTES;
        const twiddle = this.#twiddles.subarray(at, at + SCALAR_BYTES);
        if (!isInFirstBlock(position)) return scalars.set(twiddle, i * SCALAR_BYTES);
        const divided = readInteger(twiddle) * this.#inverseSizes.get(sizeAt(position))! %
          group.fr.modulus;
        writeInteger(scalars.subarray(i * SCALAR_BYTES, (i + 1) * SCALAR_BYTES), divided);
      });
      const [lower, points] = [
        twiddled.concat(plain),
        new Uint8Array(2 * count * group.pointBytes),
      ];
      const copy = copyPoint(group, this.points, points);
      lower.forEach((position, i) => {
        copy(position - smallest, i);
        copy(position + span - smallest, count + i);
      });
      const nameOf = (): string => "a sum from the device";
      yield { plan: butterflies(count, twiddled.length), points, scalars, nameOf, lower };
    }
  }
}

/** The bases of each size, one after another. `powers` may be one short of the largest. */
export async function lagrangeBases(
  device: GroupDevice,
  powers: PointRange,
  { stage, step, ...sizes }: Sizes & { stage: string; step: Step },
): Promise<Uint8Array> {
  let [done, total] = [0, 0];
  for (let size = sizes.smallest; size <= sizes.largest; size *= 2) {
    total += size / 2 * Math.log2(size);
  }
  await step(stage, done, total);
  const transforms = new Transforms(device, sizes);
  await transforms.load(powers);
  for (let span = 1; span < sizes.largest; span *= 2) {
    for await (const count of transforms.stage(span)) await step(stage, done += count, total);
  }
  return transforms.points;
}
