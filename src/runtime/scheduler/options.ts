import { checkOptions, FLAG, type Rules, whole } from "../../gpu/options.ts";

/** How a {@linkcode Scheduler} shares out the machine. */
export interface SchedulerOptions {
  /**
   * The jobs in flight at once.
   *
   * @default just enough to fill every slot and one queue
   */
  readonly concurrency?: number;
  /**
   * The partitions in `synthesis`, the host stage before the device, at once.
   *
   * @default 1
   */
  readonly synthesisSlots?: number;
  /**
   * The partitions in `tail`, the host stage after the device, at once.
   *
   * @default 1
   */
  readonly tailSlots?: number;
  /**
   * The partitions that may wait before the device, and as many after it.
   *
   * @default 2
   */
  readonly queueDepth?: number;
  /**
   * The device memory that claims are reserved from.
   *
   * @default no limit
   */
  readonly memoryBytes?: number;
  /**
   * Whether the releases given to `retire` run in the background.
   *
   * @default true
   */
  readonly reaper?: boolean;
  /**
   * The background releases that may be pending before stages wait for them.
   *
   * @default 4
   */
  readonly reaperBacklog?: number;
  /**
   * Whether synthesis pauses while a memory-heavy `tail` stage runs.
   *
   * @default true
   */
  readonly yieldSynthesis?: boolean;
  /**
   * How often a partition restarts after a lost device or a dead Worker.
   *
   * @default 2
   */
  readonly retries?: number;
}

export const MAX_CONCURRENCY = 4096;
export const MAX_SLOTS = 256;
export const MAX_RETRIES = 100;

export const SCHEDULER_RULES: Rules<SchedulerOptions> = {
  concurrency: whole(1, MAX_CONCURRENCY),
  synthesisSlots: whole(1, MAX_SLOTS),
  tailSlots: whole(1, MAX_SLOTS),
  queueDepth: whole(0, MAX_SLOTS),
  memoryBytes: whole(0),
  reaper: FLAG,
  reaperBacklog: whole(1, MAX_SLOTS),
  yieldSynthesis: FLAG,
  retries: whole(0, MAX_RETRIES),
};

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
  } = checkOptions(options, SCHEDULER_RULES);
  const counts = { synthesisSlots, tailSlots, reaperBacklog };
  return { ...counts, queueDepth, concurrency, memoryBytes, reaper, yieldSynthesis, retries };
}
