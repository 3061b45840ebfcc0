/** Holds the engine. It answers one search at a time, and reopens a device that is lost. */
import {
  type Analysis,
  balancedOpening,
  type GameRecord,
  Gpu,
  GpuError,
  InputError,
  OthelloEngine,
  type Position,
  positionsOf,
  readRecords,
  type Records,
  type Review,
  reviewGame,
} from "../../src/othello/mod.ts";
import { serveCalls } from "../../src/runtime/mod.ts";

const POOL_NODES = 2_000_000;
const REPORT_EVERY_MS = 100;
const MAX_FILE_BYTES = 32 << 20;

export interface TreeStatus {
  readonly perSecond: number;
  readonly live: number;
  readonly capacity: number;
  readonly pruned: number;
  readonly recycled: number;
}

export type EngineEvents = {
  opened(event: { adapter: string; again: boolean }): void;
  /** `index` counts the positions of a review. */
  progress(event: { job: number; index: number; analysis: Analysis; tree: TreeStatus }): void;
};

interface Job {
  readonly job: number;
  readonly timeMs: number;
}

type Report = (index: number, analysis: Analysis, always?: boolean) => Promise<void>;

let opened: { gpu: Gpu; engine: OthelloEngine } | undefined;
let everOpened = false;
/** Jobs are numbered upwards, so a stop that overtakes its job still counts. */
let stoppedUpTo = -1;
let running: { job: number; stop: AbortController } | undefined;

async function open(): Promise<OthelloEngine> {
  if (opened) return opened.engine;
  const gpu = await Gpu.open();
  const engine = await OthelloEngine.create(gpu, { maxNodes: POOL_NODES }).catch((error) => {
    gpu[Symbol.dispose]();
    throw error;
  });
  opened = { gpu, engine };
  void tell("opened", { adapter: gpu.adapter.name, again: everOpened });
  everOpened = true;
  return engine;
}

function reporter(engine: OthelloEngine, job: number): Report {
  let [reportedAt, perSecond, simulations] = [0, 0, 0];
  return async (index, analysis, always) => {
    // The count can stand still, as when the solver proves the other moves.
    if (analysis.simulations !== simulations) {
      perSecond = analysis.simulations / analysis.seconds || 0;
    }
    simulations = analysis.simulations;
    if (!always && performance.now() < reportedAt + REPORT_EVERY_MS) return;
    reportedAt = performance.now();
    const { counters: { allocations, recycledLeaves: recycled }, pool: { live } } = await engine
      .search.statistics();
    const pruned = Math.max(0, 1 + allocations - live - recycled);
    const tree = { perSecond, live, capacity: POOL_NODES, pruned, recycled };
    await tell("progress", { job, index, analysis, tree });
  };
}

async function withEngine<T>(
  job: number,
  work: (engine: OthelloEngine, signal: AbortSignal, report: Report) => Promise<T>,
): Promise<T | undefined> {
  const { stop } = running = { job, stop: new AbortController() };
  for (let attempt = 1; job > stoppedUpTo; attempt++) {
    try {
      const engine = await open();
      if (job > stoppedUpTo) return await work(engine, stop.signal, reporter(engine, job));
    } catch (error) {
      if (!(error instanceof GpuError)) throw error;
      opened?.engine[Symbol.dispose]();
      opened?.gpu[Symbol.dispose]();
      opened = undefined;
      if (attempt === 3) throw error;
    }
  }
}

const calls = {
  analyze(
    { job, timeMs, position, allMoves }: Job & { position: Position; allMoves: boolean },
  ): Promise<Analysis | undefined> {
    return withEngine(job, async (engine, signal, report) => {
      const onProgress = (now: Analysis): void => void report(0, now);
      const analysis = await engine.analyze(position, { timeMs, signal, allMoves, onProgress });
      await report(0, analysis, true);
      return analysis;
    });
  },

  review({ job, timeMs, game }: Job & { game: GameRecord }): Promise<Review | undefined> {
    return withEngine(job, (engine, signal, report) => {
      const positions = positionsOf(game);
      const analyze: OthelloEngine["analyze"] = async (position, options) => {
        const analysis = await engine.analyze(position, options);
        // A review also searches positions that the game did not reach.
        const index = positions.findIndex(({ own, foe }) =>
          own === position.own && foe === position.foe
        );
        if (index >= 0) void report(index, analysis, true);
        return analysis;
      };
      return reviewGame({ analyze }, game, { timeMs, signal });
    });
  },

  opening(job: number): Promise<readonly number[] | undefined> {
    return withEngine(job, (engine, signal) => balancedOpening(engine, { signal }));
  },

  stop(job: number): void {
    stoppedUpTo = job;
    if (running && running.job <= job) running.stop.abort();
  },

  async read(input: Blob | string): Promise<Records> {
    if (typeof input === "string") return readRecords(input);
    if (input.size > MAX_FILE_BYTES) throw new InputError("a file of games may have up to 32 MiB");
    return readRecords(new Uint8Array(await input.arrayBuffer()));
  },
};

export type EngineCalls = typeof calls;
const tell = serveCalls<EngineEvents>(calls);
