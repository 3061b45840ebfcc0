import { alignUp, bytesOf } from "../gpu/buffer.ts";
import { requireInteger, UsageError } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";
import type { Kernel } from "../gpu/kernel.ts";
import type { Bump } from "./bump.ts";
import { overlap, Region, REGION_ALIGNMENT } from "./region.ts";
import { createTexels, type Texels } from "./texels.ts";

/** How many workgroups to run: a count, counts in x, y and z, or a region that holds those three. */
export type Workgroups = number | readonly [number, number, number?] | {
  readonly indirect: Region;
};

/**
 * Takes down the steps of a {@linkcode Graph}. Nothing runs until the graph is replayed. Once the
 * capture has ended, every method throws a {@linkcode UsageError}.
 */
export interface Recorder {
  /** The device that the graph is for. */
  readonly gpu: Gpu;
  /**
   * Takes storage from the graph's arena.
   *
   * @param sizeOrData A number of zeroed bytes, or data to copy. The size is rounded up to a
   *   multiple of 4.
   * @throws {ArenaOverflowError} when the graph's `arenaBytes` leaves no room for it.
   * @throws {InputError} when the size is negative or not whole.
   */
  allocate(sizeOrData: number | ArrayBufferView): Region;
  /**
   * Takes memory for a uniform, which the host may rewrite between replays.
   *
   * @param sizeOrData A number of zeroed bytes, or data to copy. The size is rounded up to a
   *   multiple of 16.
   * @throws {InputError} when the size is negative or not whole.
   */
  uniform(sizeOrData: number | ArrayBufferView): Region;
  /**
   * Runs a kernel.
   *
   * @param kernel Compiled on the graph's device.
   * @param bindings A region under the name of each buffer that the kernel declares, and a view for
   *   each texture. Other names are ignored.
   * @param workgroups Each count is 0 to 65,535. An indirect region holds three u32.
   * @throws {UsageError} when a count is out of range, or a binding is missing, of the wrong kind
   *   or size, misaligned, on another device, or overlaps another while either is written.
   * @throws {ArenaOverflowError} when inputs overlap, and `arenaBytes` leaves no room to copy one.
   */
  dispatch(
    kernel: Kernel,
    bindings: Readonly<Record<string, Region | GPUTextureView>>,
    workgroups: Workgroups,
  ): void;
  /**
   * Copies one region to another, in the same arena or not.
   *
   * @param source Copied whole.
   * @param destination Written from its start.
   * @throws {UsageError} when `source` is larger than `destination`.
   */
  copy(source: Region, destination: Region): void;
  /**
   * Zeroes a region.
   *
   * @param region Zeroed whole, on every replay.
   */
  clear(region: Region): void;
  /**
   * Ends a submission here, so that no single one runs long enough to meet a GPU watchdog. On
   * llvmpipe a submission blocks until the one before it has finished, so the host overlaps only
   * with a graph's last part.
   */
  split(): void;
  /** @internal A texture that the graph owns. */
  allocateTexels(size: number): Texels;
  /** @internal Copies a region into a texture, from `offset` bytes on. */
  copyToTexels(source: Region, destination: Texels, offset: number): void;
}

type Resource = Region | GPUTextureView;

export type Step =
  | { kind: "dispatch"; kernel: Kernel; resources: Resource[]; workgroups: Workgroups }
  | { kind: "copy"; source: Region; destination: Region }
  | { kind: "copyToTexels"; source: Region; texture: GPUTexture; offset: number }
  | { kind: "clear"; region: Region }
  | { kind: "split" };

/** A recorder that checks each step as it is added, so that errors point at the caller. */
export class StepList implements Recorder {
  steps: Step[] = [];
  readonly initialData: [Region, Uint8Array<ArrayBuffer>][] = [];
  readonly texels: Texels[] = [];
  /** Each rejects if a texture found no memory. */
  readonly allocations: Promise<unknown>[] = [];
  #closed = false;

  constructor(readonly gpu: Gpu, readonly storage: Bump, readonly uniforms: Bump) {}

  close(): void {
    this.#closed = true;
  }

  dropSplits(): void {
    this.steps = this.steps.filter(({ kind }) => kind !== "split");
  }

  allocate(sizeOrData: number | ArrayBufferView): Region {
    return this.#take(this.storage, sizeOrData, 4);
  }

  uniform(sizeOrData: number | ArrayBufferView): Region {
    // Some back ends round a uniform struct's size up to 16 bytes.
    return this.#take(this.uniforms, sizeOrData, 16);
  }

  dispatch(
    kernel: Kernel,
    bindings: Readonly<Record<string, Region | GPUTextureView>>,
    workgroups: Workgroups,
  ): void {
    this.#checkWorkgroups(kernel, workgroups);
    const resources = kernel.bindings.map(({ name, access, format, sampled }) => {
      const [place, given] = [`${kernel.label}: binding "${name}"`, bindings[name]];
      if (!format && !sampled) return this.#checkBinding(place, given, access === "uniform");
      if (given && !(given instanceof Region)) return given;
      throw new UsageError(`${place} was given no texture view`);
    });
    this.#separate(kernel, resources);
    this.#add({ kind: "dispatch", kernel, resources, workgroups });
  }

  copy(source: Region, destination: Region): void {
    if (source.size > destination.size) {
      throw new UsageError(`cannot copy ${source.size} bytes into ${destination.size}`);
    }
    this.#add({ kind: "copy", source, destination });
  }

  clear(region: Region): void {
    this.#add({ kind: "clear", region });
  }

  split(): void {
    this.#add({ kind: "split" });
  }

  allocateTexels(size: number): Texels {
    this.#requireOpen();
    let texels: Texels | undefined;
    const create = (): Texels => texels ??= createTexels(this.gpu, size);
    const allocation = this.gpu.checked("a table", create);
    allocation.catch(() => {});
    this.allocations.push(allocation);
    // A lost device runs nothing that is checked, and the capture ends with its error.
    this.texels.push(create());
    return create();
  }

  copyToTexels(source: Region, { texture, size }: Texels, offset: number): void {
    if (offset + source.size > size) {
      throw new UsageError(`cannot copy ${source.size} bytes into ${size - offset}`);
    }
    this.#add({ kind: "copyToTexels", source, texture, offset });
  }

  #requireOpen(): void {
    if (this.#closed) throw new UsageError("the recorder's capture has ended");
  }

  #add(step: Step): void {
    this.#requireOpen();
    this.steps.push(step);
  }

  #take(bump: Bump, sizeOrData: number | ArrayBufferView, unit: number): Region {
    this.#requireOpen();
    const size = typeof sizeOrData === "number" ? sizeOrData : sizeOrData.byteLength;
    requireInteger("a region's size", size, [0, Number.MAX_SAFE_INTEGER]);
    const region = bump.allocate(alignUp(size, unit));
    if (typeof sizeOrData !== "number") {
      const padded = new Uint8Array(region.size);
      padded.set(bytesOf(sizeOrData));
      this.initialData.push([region, padded]);
    }
    return region;
  }

  #checkWorkgroups({ label }: Kernel, workgroups: Workgroups): void {
    if (typeof workgroups === "object" && "indirect" in workgroups) {
      if (workgroups.indirect.size >= 12) return;
      throw new UsageError(`${label}: an indirect dispatch needs a region of three u32`);
    }
    const limit = this.gpu.device.limits.maxComputeWorkgroupsPerDimension;
    for (const count of [workgroups].flat()) {
      if (count === undefined || (Number.isInteger(count) && count >= 0 && count <= limit)) {
        continue;
      }
      throw new UsageError(`${label}: expected 0 to ${limit} workgroups, found ${count}`);
    }
  }

  #checkBinding(place: string, region: Resource | undefined, uniform: boolean): Region {
    if (!(region instanceof Region)) throw new UsageError(`${place} was given no region`);
    const { limits } = this.gpu.device;
    const kind = uniform ? "uniform" : "storage";
    const limit = uniform ? limits.maxUniformBufferBindingSize : limits.maxStorageBufferBindingSize;
    if (region.source.gpu !== this.gpu) throw new UsageError(`${place} is on another device`);
    if (region.source.kind !== kind) {
      throw new UsageError(`${place} needs a ${kind} region, found a ${region.source.kind} one`);
    }
    if (region.offset % REGION_ALIGNMENT !== 0) {
      throw new UsageError(`${place} must start on a multiple of ${REGION_ALIGNMENT} bytes`);
    }
    if (region.size === 0 || region.size > limit) {
      throw new UsageError(`${place} must hold 4 to ${limit} bytes, found ${region.size}`);
    }
    return region;
  }

  /** All storage is bound writable and so must not overlap: an input that is read twice is copied. */
  #separate({ label, bindings }: Kernel, resources: Resource[]): void {
    const given = [...resources];
    given.forEach((region, index) => {
      if (bindings[index].access === "uniform" || !(region instanceof Region)) return;
      const twins = bindings.slice(0, index).filter((_, other) =>
        given[other] instanceof Region && overlap(given[other], region)
      );
      if (twins.length === 0) return;
      if ([...twins, bindings[index]].some(({ access }) => access === "read_write")) {
        const names = `"${twins[0].name}" and "${bindings[index].name}"`;
        throw new UsageError(`${label}: bindings ${names} overlap, and one of them is written`);
      }
      this.copy(region, resources[index] = this.allocate(region.size));
    });
  }
}
