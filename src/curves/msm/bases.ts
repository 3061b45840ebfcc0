import { InputError, UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { Arena } from "../../runtime/arena.ts";
import { footprint } from "../../runtime/bump.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import type { Group } from "../curve.ts";
import {
  denominatorBytes,
  type PointForm,
  recordImport,
  recordMultiples,
  type Slice,
} from "./bases_import.ts";
import { chooseLayout, sliceCapacity, sliceSizes } from "./layout.ts";

/** A number of bases, or that and how many multiples of each may be kept, from 1 to 16. */
export type BasesSize = number | { readonly count: number; readonly copies: number };

/** The size of each slice, and the most copies that it may have. */
export function sliceShapes(
  group: Group,
  size: BasesSize,
): { points: number; maxCopies: number }[] {
  const { count, copies } = typeof size === "number" ? { count: size, copies: 1 } : size;
  const sizes = sliceSizes(count, sliceCapacity(group, copies));
  return sizes.map((points) => ({ points, maxCopies: copies }));
}

/** Points that stay on the device, in the form that the MSM kernels read. */
export class Bases implements Disposable {
  readonly count: number;

  private constructor(
    readonly group: Group,
    readonly slices: readonly Slice[],
    /** Read it with other outputs and pass it to {@linkcode requireValid} to save a readback. */
    readonly faults: Region,
    private readonly arenas: DisposableStack,
  ) {
    this.count = slices.reduce((sum, { count }) => sum + count, 0);
  }

  /** The most device memory that the bases take, also while they are written. */
  static byteLength(group: Group, size: BasesSize): number {
    const shapes = sliceShapes(group, size);
    const working = shapes.map(({ points, maxCopies }) =>
      denominatorBytes(group, points, maxCopies)
    );
    return shapes.reduce(
      (sum, { points, maxCopies }) =>
        sum + footprint(points * maxCopies * group.pointBytes) + footprint(points * 4),
      footprint(4) + Math.max(0, ...working),
    );
  }

  /** Makes room for the bases, which are all at infinity. Each slice has a buffer of its own. */
  static async create(gpu: Gpu, group: Group, size: BasesSize): Promise<Bases> {
    using arenas = new DisposableStack();
    const allocate = async (sizes: number[]): Promise<Region[]> => {
      const arena = arenas.use(await Arena.create(gpu, sizes));
      return sizes.map((size) => arena.allocate(size));
    };
    const [faults] = await allocate([4]);
    const slices: Slice[] = [];
    let first = 0;
    for (const shape of sliceShapes(group, size)) {
      const [count, layout] = [shape.points, chooseLayout(gpu, group, shape)];
      const [points, finite] = await allocate([
        count * layout.copies * group.pointBytes,
        count * 4,
      ]);
      slices.push({ group, first, count, layout, points, finite });
      first += count;
    }
    return new Bases(group, slices, faults, arenas.move());
  }

  /** Replaces the bases from index `first` on. It does not wait for the device, nor for its checks. */
  async write(first: number, bytes: Uint8Array, form: PointForm): Promise<void> {
    const { group: { pointBytes }, faults: fault } = this;
    const end = first + bytes.length / pointBytes;
    if (!Number.isInteger(end) || first < 0 || end > this.count) {
      throw new UsageError(`points ${first} to ${end} are not whole ones among ${this.count}`);
    }
    for (const slice of this.slices) {
      const [from, to] = [Math.max(first, slice.first), Math.min(end, slice.first + slice.count)];
      if (from >= to) continue;
      const range = { first: from - slice.first, count: to - from };
      const part = bytes.subarray((from - first) * pointBytes, (to - first) * pointBytes);
      await slice.points.slice(range.first * pointBytes).write(part);
      using graph = await Graph.capture(fault.source.gpu, async (recorder) => {
        await recordImport(recorder, slice, { ...range, form, fault });
        if (slice.layout.copies > 1) await recordMultiples(recorder, slice, range);
      }, { label: "importing points" });
      await graph.replay();
    }
  }

  /** Throws for the first bad point ever written. `origin` is added to the index that it names. */
  requireValid(faults: ArrayBuffer, origin = 0): void {
    const [word] = new Uint32Array(faults);
    if (word === 0) return;
    const cause = ~word & 1 ? "is not on the curve" : "has a coordinate outside the field";
    throw new InputError(`point ${origin + (~word >>> 1)} ${cause}`);
  }

  /** Waits for the device, and throws if a point that was written is invalid. */
  async check(origin = 0): Promise<void> {
    this.requireValid(await this.faults.read(), origin);
  }

  [Symbol.dispose](): void {
    this.arenas.dispose();
  }
}
