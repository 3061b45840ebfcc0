import { alignUp } from "../gpu/buffer.ts";
import { KilnError, requireInteger } from "../gpu/errors.ts";
import { Region, REGION_ALIGNMENT, type RegionSource } from "./region.ts";

/** An allocation that does not fit in what is left of an arena. */
export class ArenaOverflowError extends KilnError {
  /** @internal */
  static override readonly name: string = "ArenaOverflowError";

  /** The bytes asked for. */
  readonly requested: number;
  /** The bytes that were left. */
  readonly remaining: number;

  /**
   * Builds the message from the two sizes.
   *
   * @param requested The bytes asked for.
   * @param remaining The bytes that were left.
   */
  constructor(requested: number, remaining: number) {
    super(`the arena is full: ${requested} bytes were asked for and ${remaining} are left`);
    this.requested = requested;
    this.remaining = remaining;
  }
}

/** The bytes that a request takes from an arena. */
export function footprint(size: number): number {
  return alignUp(Math.max(size, 1), REGION_ALIGNMENT);
}

/** The bookkeeping of a bump allocator. It needs no buffer, so a graph can size itself with it. */
export class Bump {
  highWater = 0;
  liveBytes = 0;
  readonly #live = new WeakSet<Region>();

  constructor(readonly source: RegionSource, readonly capacity: number) {}

  allocate(size: number): Region {
    requireInteger("a region's size", size, [0, Number.MAX_SAFE_INTEGER]);
    const taken = footprint(size);
    const remaining = this.capacity - this.highWater;
    if (taken > remaining) throw new ArenaOverflowError(size, remaining);
    // An empty region cannot be bound, so a request for nothing gets its whole unit.
    const region = new Region(this.source, this.highWater, size === 0 ? taken : alignUp(size, 4));
    this.highWater += taken;
    this.liveBytes += taken;
    this.#live.add(region);
    return region;
  }

  free(region: Region): void {
    if (this.#live.delete(region)) this.liveBytes -= footprint(region.size);
  }
}
