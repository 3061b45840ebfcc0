import { KilnError } from "../../gpu/errors.ts";
import type { Log } from "../jobs/faults.ts";
import type { Redis } from "./connection.ts";
import { isDenial } from "./permissions.ts";

/** Past `maxmemory` no worker can fetch a job, so nothing would ever make room again. */
const USABLE_SHARE = 0.9;
/** Redis's allocator rounds a value's size up by as much as a quarter. */
const ROUNDING = 1.25;

export class NoRoomError extends KilnError {
  static override readonly name: string = "NoRoomError";

  /** `lasting` if even an empty Redis would be too small. */
  constructor(message: string, readonly lasting: boolean) {
    super(message);
  }
}

function sizeOf(bytes: number): string {
  if (bytes < 2 ** 19) return `${bytes} bytes`;
  return `${(bytes / 2 ** 20).toFixed(1)} MiB`;
}

/** Keeps what is uploaded from taking Redis to its `maxmemory`. */
export class Room {
  /** Bytes reserved for uploads in flight, which `used_memory` may not include yet. */
  #promised = 0;
  #blind = false;

  constructor(private readonly redis: Redis, private readonly log: Log) {}

  /** Throws a `NoRoomError` if there is none. Hold the result until the bytes are stored. */
  async reserve(bytes: number): Promise<Disposable> {
    const needed = ROUNDING * bytes;
    // Read before INFO is sent: an upload that ends after the reply would be in neither count.
    const promised = this.#promised += needed;
    using held = new DisposableStack();
    held.defer(() => this.#promised -= needed);
    const { used, limit } = await this.#measure();
    if (limit === 0 || used + promised <= USABLE_SHARE * limit) return held.move();
    throw new NoRoomError(
      `Redis has no room for ${sizeOf(bytes)} more: it uses ${sizeOf(used)}, and Kiln ` +
        `stays within ${100 * USABLE_SHARE}% of its maxmemory of ${sizeOf(limit)}`,
      needed > USABLE_SHARE * limit,
    );
  }

  async #measure(): Promise<{ used: number; limit: number }> {
    const text = this.#blind ? "" : await this.redis.info("memory").catch((error: unknown) => {
      if (!isDenial(error) && !/unknown command/.test(String(error))) throw error;
      if (!this.#blind) this.log("Redis denies INFO, so intake cannot stop before maxmemory");
      this.#blind = true;
      return "";
    });
    const field = (name: string): number =>
      Number(new RegExp(`^${name}:(\\d+)`, "m").exec(text)?.[1] ?? 0);
    const used = field("used_memory") - field("mem_not_counted_for_evict");
    return { used, limit: field("maxmemory") };
  }
}
