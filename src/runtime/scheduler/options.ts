import { requireInteger } from "../../gpu/errors.ts";

/** How a {@linkcode Scheduler} shares out the machine. */
export interface SchedulerOptions {
  /** The jobs in flight at once. The default is just enough to fill every slot and one queue. */
  readonly concurrency?: number;
  /** The partitions in `synthesis`, the host stage before the device, at once; by default 1. */
  readonly synthesisSlots?: number;
  /** The partitions in `tail`, the host stage after the device, at once; by default 1. */
  readonly tailSlots?: number;
  /** The partitions that may wait before the device, and as many after it. The default is 2. */
  readonly queueDepth?: number;
  /** The device memory that claims are reserved from. The default is no limit. */
  readonly memoryBytes?: number;
  /** Whether the releases given to `retire` run in the background. The default is `true`. */
  readonly reaper?: boolean;
  /** The background releases that may be pending before stages wait for them. The default is 4. */
  readonly reaperBacklog?: number;
  /** Whether synthesis pauses while a memory-heavy `tail` stage runs. The default is `true`. */
  readonly yieldSynthesis?: boolean;
  /** How often a partition restarts after a lost device or a dead Worker. The default is 2. */
  readonly retries?: number;
}

export const MAX_CONCURRENCY = 4096;
export const MAX_SLOTS = 256;
export const MAX_RETRIES = 100;

export function settle(options: SchedulerOptions): Required<SchedulerOptions> {
  const {
    synthesisSlots = 1,
    tailSlots = 1,
    queueDepth = 2,
    concurrency = synthesisSlots + queueDepth + 1 + tailSlots,
    memoryBytes = Number.MAX_SAFE_INTEGER,
    reaper = true,
    reaperBacklog = 4,
    yieldSynthesis = true,
    retries = 2,
  } = options;
  const counts = { synthesisSlots, tailSlots, reaperBacklog };
  for (const [name, count] of Object.entries(counts)) requireInteger(name, count, [1, MAX_SLOTS]);
  requireInteger("queueDepth", queueDepth, [0, MAX_SLOTS]);
  requireInteger("concurrency", concurrency, [1, MAX_CONCURRENCY]);
  requireInteger("memoryBytes", memoryBytes, [0, Number.MAX_SAFE_INTEGER]);
  requireInteger("retries", retries, [0, MAX_RETRIES]);
  return { ...counts, queueDepth, concurrency, memoryBytes, reaper, yieldSynthesis, retries };
}
