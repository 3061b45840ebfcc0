/** Takes all of a forest's roots through a search, on a stream that stays a batch ahead. */
import { faultIn, NO_MISTAKE } from "../game/faults.ts";
import { CounterTotals } from "../tree/counters.ts";
import type { Batch } from "../../runtime/buffer_set.ts";
import type { Graph } from "../../runtime/graph.ts";
import { type Handle, Stream } from "../../runtime/stream.ts";
import { UsageError } from "../../gpu/errors.ts";
import { untilAborted } from "../../gpu/progress.ts";
import { NO_MOVE_LIMIT, stepsOf } from "./plan.ts";
import { answersTo } from "./host_answers.ts";
import { captureLeafBatches, type LeafGraphs } from "./leaf_batches.ts";
import type { Trees } from "./trees.ts";

/**
 * The work in one submission, in simulations. It is well inside a GPU's watchdog, and takes a
 * fraction of a second on a software adapter.
 */
const WORK_PER_BATCH = 2 ** 17;
const BATCHES_AHEAD = 2;

/** The caller's ways to stop a search early and to follow its progress. */
export interface Control {
  /** Breaks the search off and throws its reason. The trees then need a fresh start. */
  readonly signal?: AbortSignal;
  /**
   * Called before each step but the first. If it returns true, the search stops and moves are
   * chosen from the statistics so far.
   */
  readonly isDue?: () => boolean;
  /** Called with the approximate number of simulations that each root has had. */
  readonly onStep?: (simulations: number) => void;
}

export class Searcher implements Disposable {
  readonly totals = new CounterTotals();
  peakLive = 0;
  readbacks = 0;
  readonly stream: Stream;
  #latest = 0;
  #simulations: number;
  #maxMoves = NO_MOVE_LIMIT;
  readonly #disposal = new AbortController();

  private constructor(
    private readonly trees: Trees,
    private readonly batches: readonly LeafGraphs[],
    private readonly begin: Graph,
    private readonly resupply: Graph,
  ) {
    this.#simulations = trees.plan.simulations;
    this.stream = new Stream(trees.gpu, { depth: 4, events: trees.events });
  }

  static async create(trees: Trees): Promise<Searcher> {
    const begin = await trees.capture(
      "beginning searches",
      (recorder) => trees.record(recorder, "begin"),
    );
    const resupply = await trees.capture(
      "supplying nodes",
      (recorder) => trees.recordResupply(recorder, "full"),
    );
    return new Searcher(trees, await captureLeafBatches(trees), begin, resupply);
  }

  get everyGraph(): Graph[] {
    return [
      ...this.batches.flatMap(({ descend, backUp }) => [...new Set(descend), backUp]),
      this.begin,
    ];
  }

  /**
   * Uploads that clear what an interrupted search left: the counts of pending leaves, and any
   * report of an invalid value from the game.
   */
  get freshStart(): NonNullable<Batch["inputs"]> {
    return [
      [this.trees.regions.counters.slice(NO_MISTAKE.offset), NO_MISTAKE.bytes],
      ...this.batches.map(({ count }) => [count, new Uint32Array(1)] as const),
    ];
  }

  /**
   * Submits a batch, and reads the counters back with it. Waiting on the handle throws if the game
   * has caused a fault so far.
   */
  submit(batch: Batch): Handle<ArrayBuffer[]> {
    const { regions, pool, plan } = this.trees;
    const outputs = [regions.counters, pool.counters, ...batch.outputs ?? []];
    const handle = this.stream.submit({ ...batch, outputs });
    const number = ++this.readbacks;
    return {
      wait: async (): Promise<ArrayBuffer[]> => {
        const [counters, status, ...rest] = await handle.wait();
        const fault = faultIn(counters, plan.rules);
        if (fault) throw fault;
        this.#absorb(number, counters, status);
        return rest;
      },
    };
  }

  /** Updates the simulation budget and the limit on a game's moves, on the device. */
  configure(
    { simulations = this.#simulations, maxMoves = this.#maxMoves }: {
      simulations?: number;
      maxMoves?: number;
    },
  ): void {
    if (simulations === this.#simulations && maxMoves === this.#maxMoves) return;
    [this.#simulations, this.#maxMoves] = [simulations, maxMoves];
    this.stream.submit({
      inputs: [[this.trees.regions.forest, Uint32Array.of(simulations, maxMoves)]],
    });
  }

  /** Resolves once `last`, which follows the search, has been submitted. */
  search(last: Batch, control: Control): Promise<Handle<ArrayBuffer[]>> {
    return this.trees.plan.kind === "host"
      ? this.#askingTheHost(last, control)
      : this.#onDevice(last, control);
  }

  [Symbol.dispose](): void {
    this.#disposal.abort(
      new UsageError("the forest was disposed of before its evaluator answered"),
    );
    this.stream[Symbol.dispose]();
  }

  /**
   * Takes in a readback's counters. Handles may be awaited out of order, so an older readback must
   * not overwrite newer totals.
   */
  #absorb(number: number, counters: ArrayBuffer, status: ArrayBuffer): void {
    this.peakLive = Math.max(this.peakLive, this.trees.pool.status(status).live);
    if (number < this.#latest) return;
    this.#latest = number;
    this.totals.update(counters);
  }

  /**
   * The refill of the roots' free lists that is due before a step, if any. A supply that lasts only
   * one step is refilled by that step's own graph.
   */
  #supplyBefore(step: number): Graph[] {
    const { steps } = this.trees.plan.supply;
    return steps > 1 && step % steps === 0 ? [this.resupply] : [];
  }

  async #onDevice(last: Batch, { signal, isDue, onStep }: Control): Promise<Handle<ArrayBuffer[]>> {
    const [{ opening, descend, backUp, work, requireOpen }] = this.batches;
    const step = [...descend, backUp];
    const underway: [Handle<unknown>, simulations: number][] = [];
    let [graphs, gathered] = [[...opening, backUp, this.begin], 0];
    const steps = stepsOf(this.trees.plan, this.#simulations);
    for (let index = 0; index < steps; index++) {
      const done = Math.floor(this.#simulations * index / steps);
      signal?.throwIfAborted();
      if (index > 0 && isDue?.()) break;
      requireOpen?.();
      if (gathered + work > WORK_PER_BATCH) {
        underway.push([this.submit({ graphs }), done]);
        if (underway.length > BATCHES_AHEAD) {
          const [oldest, reached] = underway.shift()!;
          await oldest.wait();
          onStep?.(reached);
        }
        [graphs, gathered] = [[], 0];
      }
      graphs = graphs.concat(this.#supplyBefore(this.trees.plan.immediate ? 0 : index), step);
      gathered += work;
    }
    return this.submit({ ...last, graphs: [...graphs, ...last.graphs ?? []] });
  }

  async #askingTheHost(
    last: Batch,
    { signal, isDue, onStep }: Control,
  ): Promise<Handle<ArrayBuffer[]>> {
    const { plan } = this.trees;
    const failure = new AbortController();
    const ended = AbortSignal.any([
      failure.signal,
      this.#disposal.signal,
      ...signal ? [signal] : [],
    ]);
    // Both batches stop after the same step, so that every root has as many simulations.
    let [begun, most] = [0, Infinity];
    const steps = async (
      batch: LeafGraphs,
      kind: "opening" | "descend",
      count: number,
    ): Promise<void> => {
      const { [kind]: descend, backUp, states, features, answers } = batch;
      const outputs = [batch.count, states, ...features ? [features] : []];
      let previous: Batch = {};
      for (let step = 0; step < count; step++) {
        ended.throwIfAborted();
        if (kind === "descend") {
          if (begun > 0 && isDue?.()) most = Math.min(most, begun);
          if (step >= most) break;
          if (step === begun && begun++ > 0) onStep?.(step * plan.leaves);
        }
        const graphs = [...previous.graphs ?? [], ...this.#supplyBefore(step), ...descend];
        const leaves = await this.submit({ ...previous, graphs, outputs }).wait();
        const answered = await untilAborted(answersTo(plan, leaves), ended);
        previous = { inputs: [[answers!, answered]], graphs: [backUp] };
      }
      await this.stream.ready();
      this.submit(previous);
    };
    // Neither batch may still be running when the other's error is thrown.
    const inBoth = async (kind: "opening" | "descend", count: number): Promise<void> => {
      const failures: unknown[] = [];
      const fail = (error: unknown): void => (failures.push(error), failure.abort(error));
      await Promise.all(this.batches.map((batch) => steps(batch, kind, count).catch(fail)));
      if (failures.length > 0) throw failures[0];
    };
    await inBoth("opening", 1);
    this.submit({ graphs: [this.begin] });
    await inBoth("descend", stepsOf(plan, this.#simulations));
    return this.submit(last);
  }
}
