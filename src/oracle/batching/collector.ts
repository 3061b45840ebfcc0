import type { OracleResult } from "../batch.ts";
import type { Launcher } from "./launcher.ts";
import { wordsOf } from "./merge.ts";
import type { PackedBatch } from "./pack.ts";

interface Caller {
  readonly batch: PackedBatch;
  readonly answer: PromiseWithResolvers<OracleResult>;
}

/** Queries are merged up to this size, which is well within every limit of a single one. */
const MAX_MERGED_WORDS = 1 << 21;

/** Gathers the queries of concurrent callers into as few device batches as will hold them. */
export class Collector {
  readonly #launcher: Launcher;
  readonly #waiting: Caller[] = [];

  constructor(launcher: Launcher) {
    this.#launcher = launcher;
  }

  ask(batch: PackedBatch): Promise<OracleResult> {
    const answer = Promise.withResolvers<OracleResult>();
    // A timer and not a microtask, so that callers who are several awaits behind get in too.
    if (this.#waiting.push({ batch, answer }) === 1) setTimeout(() => this.#flush());
    return answer.promise;
  }

  async #flush(): Promise<void> {
    do {
      // While the device is behind, more queries gather.
      await this.#launcher.ready();
      const callers = this.#take();
      this.#run(callers).catch((error) => callers.forEach(({ answer }) => answer.reject(error)));
    } while (this.#waiting.length > 0);
  }

  #take(): Caller[] {
    let words = 0;
    const tooMany = this.#waiting.findIndex(({ batch }, index) =>
      (words += wordsOf(batch)) > MAX_MERGED_WORDS && index > 0
    );
    return this.#waiting.splice(0, tooMany < 0 ? Infinity : tooMany);
  }

  async #run(callers: readonly Caller[]): Promise<void> {
    const results = await this.#launcher.launch(callers.map(({ batch }) => batch)).wait();
    callers.forEach(({ answer }, index) => answer.resolve(results[index]));
  }
}
