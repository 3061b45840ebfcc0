import { createBuffer } from "../gpu/buffer.ts";
import { requireInteger, UsageError } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { Bump, footprint } from "./bump.ts";
import type { Region } from "./region.ts";

/**
 * One storage buffer, allocated up front and handed out from bottom to top.
 *
 * Memory is never handed out twice before a {@linkcode Arena.reset}, so two recorded steps cannot
 * alias. A new arena is zeroed.
 *
 * @example
 * ```ts
 * import { Arena, Gpu } from "../../mod.ts";
 *
 * using gpu = await Gpu.open();
 * using arena = await Arena.create(gpu, 1 << 20);
 * const region = arena.allocate(12);
 * await region.write(Uint32Array.of(1, 2, 3));
 * console.log(new Uint32Array(await region.read()));
 * ```
 */
export class Arena implements Disposable {
  readonly #gpu: Gpu;
  readonly #buffer: GPUBuffer;
  #bump: Bump;
  #disposed = false;

  private constructor(gpu: Gpu, buffer: GPUBuffer) {
    this.#gpu = gpu;
    this.#buffer = buffer;
    this.#bump = this.#startOver();
  }

  /**
   * Allocates an arena.
   *
   * @param gpu The device to allocate on.
   * @param capacity Bytes, rounded up to a multiple of 256, or the sizes of the regions that must
   *   fit.
   * @throws {InputError} when a size is negative or not whole.
   * @throws {OutOfMemoryError} when the device cannot hold a buffer that large.
   */
  static async create(gpu: Gpu, capacity: number | readonly number[]): Promise<Arena> {
    const sizes = typeof capacity === "number" ? [capacity] : capacity;
    for (const size of sizes) requireInteger("an arena's size", size, [0, Number.MAX_SAFE_INTEGER]);
    const size = footprint(sizes.reduce((sum, each) => sum + footprint(each), 0));
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    const label = `an arena of ${size} bytes`;
    return new Arena(
      gpu,
      await gpu.checked(label, () => createBuffer(gpu, { label, size, usage })),
    );
  }

  /** The size of the buffer in bytes. */
  get capacity(): number {
    return this.#bump.capacity;
  }

  /** The bytes handed out since the last reset. Freeing never lowers it. */
  get highWater(): number {
    return this.#bump.highWater;
  }

  /** The bytes handed out and not freed. */
  get liveBytes(): number {
    return this.#bump.liveBytes;
  }

  /**
   * Takes the next region, which starts on a multiple of 256 bytes.
   *
   * @param size Bytes, rounded up to a multiple of 4. A request for 0 gets 256.
   * @throws {ArenaOverflowError} when it does not fit in what is left.
   * @throws {InputError} when `size` is negative or not whole.
   */
  allocate(size: number): Region {
    this.#requireOpen();
    return this.#bump.allocate(size);
  }

  /**
   * Marks a region as unused. This is bookkeeping only: its memory is not handed out again.
   *
   * @param region As `allocate` returned it. A slice, or a foreign or freed region, is ignored.
   */
  free(region: Region): void {
    this.#bump.free(region);
  }

  /** Starts over without clearing the memory. Earlier regions are refused from now on. */
  reset(): void {
    this.#requireOpen();
    this.#bump = this.#startOver();
  }

  /** Releases the buffer. Work that is already submitted still finishes. */
  [Symbol.dispose](): void {
    this.#disposed = true;
    this.#buffer.destroy();
  }

  #requireOpen(): void {
    if (this.#disposed) throw new UsageError("the arena has been disposed of");
  }

  #startOver(): Bump {
    const buffer = (): GPUBuffer => {
      this.#requireOpen();
      if (this.#bump === bump) return this.#buffer;
      throw new UsageError("the region dates from before its arena was reset");
    };
    const bump: Bump = new Bump({ gpu: this.#gpu, kind: "storage", buffer }, this.#buffer.size);
    return bump;
  }
}
