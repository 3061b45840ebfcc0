/** How the proving commands show progress and results. */
import type { Failure } from "../../src/workloads/proving/feed.ts";
import { UNKNOWN } from "../lib/format.ts";
import { ProgressDisplay } from "../lib/terminal.ts";

export function slowdown(loaded: number | undefined, alone: number | undefined): string {
  return loaded && alone ? `${(loaded / alone).toFixed(2)}×` : UNKNOWN;
}

export function failureLines(failed: readonly Failure[]): string[] {
  return failed.map(({ name, error }) => `Job ${name} failed: ${error}`);
}

export function jobCounts(
  { proved, skipped, failed }: { proved: number; skipped: number; failed: readonly Failure[] },
): string {
  return `${proved} proved, ${skipped} done before, ${failed.length} failed`;
}

/** The current stage on a terminal, and with `verbose` a line for each one that has ended. */
export class StageDisplay implements Disposable {
  #display = new ProgressDisplay();
  #current = { name: "starting", since: 0 };

  constructor(readonly verbose: boolean) {}

  readonly enter = (name: string): void => {
    this.#begin(name);
    // A display skips updates that follow each other closely, and a stage must not be skipped.
    this.#display = new ProgressDisplay();
    this.#display.status(name);
  };

  /** For stages that report how far they have come, from 0 to 1. Short ones may not be shown. */
  advance(name: string, fraction: number): void {
    if (name !== this.#current.name) this.#begin(name);
    this.#display.status(`${name}: ${Math.floor(100 * fraction)}%`);
  }

  #begin(name: string): void {
    this[Symbol.dispose]();
    this.#current = { name, since: performance.now() };
  }

  [Symbol.dispose](): void {
    const { name, since } = this.#current;
    const seconds = ((performance.now() - since) / 1000).toFixed(3);
    if (this.verbose) this.#display.log(`${seconds.padStart(8)} s  ${name}`);
    this.#display[Symbol.dispose]();
  }
}
