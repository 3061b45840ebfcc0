import type { Reaper } from "./reaper.ts";
import type { JobOptions, StageContext } from "./stages.ts";
import type { YieldGate } from "./yield_gate.ts";

type Release = Parameters<StageContext["retire"]>[0];

interface Surroundings extends JobOptions {
  readonly reaper: Reaper | undefined;
  readonly gate: YieldGate | undefined;
}

/** The book-keeping of one partition's way through the stages: its spans and its releases. */
export class Partition {
  readonly #releases: Promise<void>[] = [];
  readonly #failures: unknown[] = [];

  constructor(private readonly index: number, private readonly around: Surroundings) {}

  /** Runs a stage and disposes of what it retired. `afterReleases` is called when that is done. */
  async run<T>(
    { stage, track, afterReleases }: { stage: string; track: string; afterReleases?: () => void },
    action: (context: StageContext) => T | Promise<T>,
  ): Promise<T> {
    const retired: Release[] = [];
    const retire = (release: Release): void => void retired.push(release);
    try {
      return await this.#timed(track, stage, () => action({ retire, gate: this.around.gate }));
    } finally {
      const { reaper } = this.around;
      const pending: Promise<void>[] = [];
      for (const release of retired) {
        if (reaper) {
          pending.push((await reaper.accept(() => this.#release("reaper", release))).done);
        } else await this.#release(track, release);
      }
      this.#releases.push(Promise.all(pending).then(afterReleases));
    }
  }

  /** Resolves when all that was retired has been released, and rejects if a release threw. */
  async released(): Promise<void> {
    await Promise.all(this.#releases);
    if (this.#failures.length > 0) throw this.#failures[0];
  }

  async #release(track: string, release: Release): Promise<void> {
    await this.#timed(track, "release", release).catch((error) => this.#failures.push(error));
  }

  async #timed<T>(track: string, name: string, action: () => T | Promise<T>): Promise<T> {
    const start = performance.now();
    try {
      return await action();
    } finally {
      const args = { job: this.around.name ?? "", partition: this.index + 1 };
      this.around.trace?.add({ track, name, start, end: performance.now(), args });
    }
  }
}
