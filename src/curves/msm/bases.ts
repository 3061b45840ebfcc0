import { slicesOf } from "../../gpu/buffer.ts";
import { UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { Arena } from "../../runtime/arena.ts";
import { footprint } from "../../runtime/bump.ts";
import { Graph } from "../../runtime/graph.ts";
import { Region } from "../../runtime/region.ts";
import { createTable, recordFill, tableBytes } from "../../runtime/table.ts";
import type { Group } from "../curve.ts";
import {
  denominatorBytes,
  MAX_BASES_AT_ONCE,
  type PointForm,
  recordImport,
  requireValidPoints,
  type Slice,
} from "./bases_import.ts";
import { chooseLayout, sliceCapacity, type SliceShape, sliceSizes } from "./layout.ts";

/** A number of bases, and what is kept beside each. `copies` times `parts` is at most 16. */
export interface BasesShape {
  readonly count: number;
  /** The most multiples of each, by powers of two, itself included. */
  readonly copies: number;
  /** Above 1, each copy gets images under an endomorphism. The bases must then be of order r. */
  readonly parts?: number;
  /** The expected share of full-length scalars. It affects only the speed. */
  readonly longShare?: number;
}

export type BasesSize = number | BasesShape;

/** The staging buffer for uploads to a texture, when no multiples are precomputed. */
const STAGED_BYTES = 1 << 20;

/** Keeps a dispatch within 32,768 workgroups, even at sixteen points to a workgroup. */
const MAX_IMPORTED = 1 << 19;

export function sliceShapes(gpu: Gpu, group: Group, size: BasesSize): Required<SliceShape>[] {
  const { count, copies, parts = 1, longShare = 1 } = typeof size === "number"
    ? { count: size, copies: 1 }
    : size;
  const sizes = sliceSizes(count, sliceCapacity(gpu, group, copies * parts));
  return sizes.map((points) => ({ points, maxCopies: copies, parts, longShare }));
}

function stagedBases({ pointBytes }: Group, copies: number, parts: number): number {
  return copies > 1 ? MAX_BASES_AT_ONCE : Math.floor(STAGED_BYTES / pointBytes / parts);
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
  static byteLength(gpu: Gpu, group: Group, size: BasesSize): number {
    const { msm } = gpu.profile;
    let [kept, working] = [footprint(4), 0];
    for (const { points, maxCopies, parts } of sliceShapes(gpu, group, size)) {
      const each = maxCopies * parts * group.pointBytes;
      const staged = msm.textures ? Math.min(points, stagedBases(group, maxCopies, parts)) : 0;
      kept += tableBytes(msm, points * each) + footprint(points * 4);
      working = Math.max(working, staged * each + denominatorBytes(group, points, maxCopies));
    }
    return kept + working;
  }

  /** Makes room for the bases, which are all at infinity. Each slice has a table of its own. */
  static async create(gpu: Gpu, group: Group, size: BasesSize): Promise<Bases> {
    using arenas = new DisposableStack();
    const allocate = async (size: number): Promise<Region> =>
      arenas.use(await Arena.create(gpu, size)).allocate(size);
    const faults = await allocate(4);
    const slices: Slice[] = [];
    let first = 0;
    for (const shape of sliceShapes(gpu, group, size)) {
      const [count, layout] = [shape.points, chooseLayout(gpu, group, shape)];
      const size = count * layout.copies * layout.parts * group.pointBytes;
      const points = await createTable(gpu, gpu.profile.msm, { size, owner: arenas });
      const finite = await allocate(count * 4);
      slices.push({ group, first, count, layout, points, finite });
      first += count;
    }
    return new Bases(group, slices, faults, arenas.move());
  }

  /** Replaces the bases from index `first` on. It does not wait for the device, nor for its checks. */
  async write(first: number, bytes: Uint8Array, form: PointForm): Promise<void> {
    const { pointBytes } = this.group;
    const end = first + bytes.length / pointBytes;
    if (!Number.isInteger(end) || first < 0 || end > this.count) {
      throw new UsageError(`points ${first} to ${end} are not whole ones among ${this.count}`);
    }
    for (const slice of this.slices) {
      const [from, to] = [Math.max(first, slice.first), Math.min(end, slice.first + slice.count)];
      if (from >= to) continue;
      const { points, layout: { copies, parts } } = slice;
      const most = points instanceof Region ? MAX_IMPORTED : stagedBases(this.group, copies, parts);
      for (const run of slicesOf(to - from, most)) {
        const start = (from - first + run.first) * pointBytes;
        const part = bytes.subarray(start, start + run.count * pointBytes);
        await this.#import(slice, part, { firstInSlice: from - slice.first + run.first, form });
      }
    }
  }

  /** Throws for the first bad point ever written. `origin` is added to the index that it names. */
  requireValid(faults: ArrayBuffer, origin = 0): void {
    requireValidPoints(faults, (index) => `point ${origin + index}`);
  }

  /** Waits for the device, and throws if a point that was written is invalid. */
  async check(origin = 0): Promise<void> {
    this.requireValid(await this.faults.read(), origin);
  }

  [Symbol.dispose](): void {
    this.arenas.dispose();
  }

  /** Converts points in place in a buffer, or in a staging buffer when the table is a texture. */
  async #import(
    slice: Slice,
    bytes: Uint8Array,
    { firstInSlice, form }: { firstInSlice: number; form: PointForm },
  ): Promise<void> {
    const { group: { pointBytes }, faults: fault } = this;
    const { points: table, layout: { copies, parts } } = slice;
    const count = bytes.length / pointBytes;
    using graph = await Graph.capture(fault.source.gpu, async (recorder) => {
      const place = table instanceof Region
        ? { points: table, first: firstInSlice, stride: slice.count }
        : { points: recorder.allocate(copies * parts * bytes.length), first: 0, stride: count };
      await recordImport(recorder, { slice, firstInSlice, count, ...place }, { form, fault });
      for (let i = 0; i < copies * parts && place.points !== table; i++) {
        const made = place.points.slice(i * bytes.length, bytes.length);
        recordFill(recorder, made, table, (i * slice.count + firstInSlice) * pointBytes);
      }
      return place.points.slice(place.first * pointBytes);
    }, { label: "importing points" });
    await graph.ports.write(bytes);
    await graph.replay();
  }
}
