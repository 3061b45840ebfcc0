import { BEAT_MS, BEATS } from "./pulse.ts";

export const DEFAULT_TIMEOUT_SECONDS = 10;
export const MAX_TIMEOUT_SECONDS = 86_400;

/**
 * How many timeouts a process may be blocked with an idle processor. It is generous because waiting
 * for a busy GPU, or for a compiler in another process, looks just like a deadlock.
 */
const WAITING_FACTOR = 30;
/** Loading the runtime and the modules comes before the first beat. */
const STARTING_FACTOR = 3;
const LATE_TICKS = 3;

/**
 * Judges a process by its pulse. It counts ticks and reads no clock, so time in which this side was
 * itself blocked or suspended is not held against the other. A driver that spins counts as
 * computing, and so is never noticed.
 */
export class Watchdog {
  #silent = 0;
  #waiting = 0;
  #last: number | undefined;

  constructor(private readonly timeoutSeconds: number) {}

  /** Whether beats have stopped coming, if not yet for long enough to give up. */
  get late(): boolean {
    return this.#last !== undefined && this.#silent >= LATE_TICKS;
  }

  /** Takes the beats out of a piece of standard error, and gives the rest. */
  hear(bytes: Uint8Array): Uint8Array {
    const beats: readonly number[] = Object.values(BEATS);
    for (const beat of bytes.filter((byte) => beats.includes(byte))) {
      this.#last = beat;
      this.#silent = 0;
      if (beat !== BEATS.waiting) this.#waiting = 0;
    }
    return bytes.filter((byte) => !beats.includes(byte));
  }

  /** To be called every `BEAT_MS`. Says what the process has done, if it is to be given up. */
  tick(): string | undefined {
    if (this.#last === BEATS.none) return undefined;
    const silence = this.timeoutSeconds * (this.#last === undefined ? STARTING_FACTOR : 1);
    if (this.#silent++ * BEAT_MS >= 1000 * silence) return `stopped answering for ${silence} s`;
    const wait = this.timeoutSeconds * WAITING_FACTOR;
    if (this.#waiting++ * BEAT_MS >= 1000 * wait) return `was stuck in one wait for ${wait} s`;
  }
}
