import importCode from "../../shaders/curves/bases_import.wgsl" with { type: "text" };
import { InputError, UsageError } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { defineStruct } from "../gpu/struct.ts";
import { Arena } from "../runtime/arena.ts";
import { footprint } from "../runtime/bump.ts";
import { Graph } from "../runtime/graph.ts";
import type { Region } from "../runtime/region.ts";
import { encodeIntegers } from "./bytes.ts";
import type { Group } from "./curve.ts";
import { groupShader } from "./group_shader.ts";
import { sliceSizes } from "./msm_layout.ts";
import { coordinateFrom, partsOf } from "./points.ts";

/** How coordinates are written: as they are, or times 2^(8·bytes) as in a zkey. */
export type PointForm = "plain" | "montgomery";

/** As many bases as one MSM pass takes. */
export interface Slice {
  /** The index of its first base in the whole set. */
  readonly first: number;
  readonly count: number;
  readonly points: Region;
  /** One word for each base: 0 for infinity, otherwise 1. */
  readonly finite: Region;
}

const Import = defineStruct("Import", { origin: "u32", first: "u32", count: "u32" });

/** What x and y are multiplied by on their way in, and the constant of the curve that they land on. */
function importFactors(
  { Point: { Fp }, fq, scale, b3, degree }: Group,
  form: PointForm,
): Uint8Array {
  const { modulus, radix, bytes } = fq;
  const lift = (value: bigint): ReturnType<typeof coordinateFrom> =>
    coordinateFrom([value % modulus, 0n].slice(0, degree));
  const given = form === "plain" ? 1n : 1n << BigInt(8 * bytes);
  const u = coordinateFrom(scale);
  const x = Fp.mul(Fp.sqr(u), lift(radix * radix / given));
  const b = Fp.div(Fp.mul(coordinateFrom(b3.map(BigInt)), lift(radix)), lift(3n));
  return encodeIntegers([x, Fp.mul(x, u), b].flatMap(partsOf), bytes);
}

/** Points that stay on the device, in the form that the MSM kernels read. */
export class Bases implements Disposable {
  private constructor(
    readonly group: Group,
    readonly count: number,
    readonly slices: readonly Slice[],
    /** Read it with other outputs and pass it to {@linkcode requireValid} to save a readback. */
    readonly faults: Region,
    private readonly arenas: DisposableStack,
  ) {}

  /** The device memory that `count` bases take. */
  static byteLength(group: Group, count: number): number {
    return sliceSizes(group, count).reduce(
      (sum, size) => sum + footprint(size * group.pointBytes) + footprint(size * 4),
      footprint(4),
    );
  }

  /** Makes room for `count` bases, all at infinity. Each slice has a buffer of its own. */
  static async create(gpu: Gpu, group: Group, count: number): Promise<Bases> {
    using arenas = new DisposableStack();
    const allocate = async (sizes: number[]): Promise<Region[]> => {
      const arena = arenas.use(await Arena.create(gpu, sizes));
      return sizes.map((size) => arena.allocate(size));
    };
    const [faults] = await allocate([4]);
    const slices: Slice[] = [];
    let first = 0;
    for (const size of sliceSizes(group, count)) {
      const [points, finite] = await allocate([size * group.pointBytes, size * 4]);
      slices.push({ first, count: size, points, finite });
      first += size;
    }
    return new Bases(group, count, slices, faults, arenas.move());
  }

  /** Replaces the bases from index `first` on. It does not wait for the device, nor for its checks. */
  async write(first: number, bytes: Uint8Array, form: PointForm): Promise<void> {
    const { group, faults } = this;
    const { gpu } = faults.source;
    const end = first + bytes.length / group.pointBytes;
    if (!Number.isInteger(end) || first < 0 || end > this.count) {
      throw new UsageError(`points ${first} to ${end} are not whole ones among ${this.count}`);
    }
    if (end === first) return;
    const includes = [groupShader(group), Import.shader];
    const kernel = await gpu.compile({ name: "bases_import.wgsl", code: importCode, includes });
    for (const { first: origin, count: size, points, finite } of this.slices) {
      const [from, to] = [Math.max(first, origin), Math.min(end, origin + size)];
      if (from >= to) continue;
      const part = bytes.subarray(
        (from - first) * group.pointBytes,
        (to - first) * group.pointBytes,
      );
      await points.slice((from - origin) * group.pointBytes).write(part);
      using graph = await Graph.capture(gpu, (recorder) => {
        const job = recorder.uniform(
          Import.pack({ origin, first: from - origin, count: to - from }),
        );
        const factors = recorder.allocate(importFactors(group, form));
        const bindings = { job, factors, points, finite, fault: faults };
        recorder.dispatch(kernel, bindings, Math.ceil((to - from) / 64));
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
