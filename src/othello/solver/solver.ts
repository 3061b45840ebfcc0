import { UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { expectAnswer, selfTest } from "../../gpu/selftest.ts";
import { Pacer } from "../../search/single/pacer.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { roundTripMs } from "../../runtime/round_trip.ts";
import { type Handle, Stream } from "../../runtime/stream.ts";
import { finalScore, isOver } from "../board.ts";
import { KNOWN_ENDGAME, positionAfter } from "../known_answers.ts";
import { positionsOf } from "../records/record.ts";
import { compileSolver } from "./kernels.ts";
import { solverLayout, type SolverSizes } from "./layout.ts";
import {
  type Answer,
  expansionsIn,
  loansIn,
  NO_ANSWER,
  packStatus,
  QUERIES,
  type Question,
  STATUS_BYTES,
  unpackAnswer,
} from "./status.ts";

/** When {@linkcode Solver.run} stops short of the answers. With none of these it does not. */
export interface SolverLimits {
  /** A time on the clock of `performance.now()`, readback included. */
  readonly deadline?: number;
  readonly steps?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (answers: readonly Answer[]) => void;
}

/**
 * The cost of one dispatch in the pacer's units of work. The pacer starts by assuming 200 units a
 * millisecond.
 */
const STEP_WORK = 1400;
/** A step cannot be cut short, and in the middle game one can take this long. */
const SLOW_STEP_MS = 20;
/** A run keeps two batches in flight, and the previous run may have left a third. */
const STREAM_DEPTH = 3;
/**
 * The self-test's limit in dispatches: several times what the profile with the fewest lanes needs.
 */
const SELF_TEST_STEPS = 4000;

interface Parts extends Disposable {
  readonly status: Region;
  /** Drops all unfinished work. */
  readonly reset: Graph;
  readonly step: Graph;
  readonly likelyLines: Graph;
  readonly stream: Stream;
  readonly byteLength: number;
}

async function createParts(gpu: Gpu, weights: GPUTextureView, sizes: SolverSizes): Promise<Parts> {
  const layout = solverLayout(sizes, gpu.profile.loopTurns);
  const kernels = await compileSolver(gpu, layout);
  using owned = new DisposableStack();
  const capture = async <T>(label: string, record: (recorder: Recorder) => T): Promise<Graph<T>> =>
    owned.use(await Graph.capture(gpu, record, { label }));
  const step = await capture("a step of the solver", (recorder) => {
    const regions = Object.fromEntries(
      Object.entries({ ...layout.bytes, status: STATUS_BYTES })
        .map(([name, bytes]) => [name, recorder.allocate(bytes)]),
    );
    recorder.dispatch(kernels.solve, { ...regions, weights }, layout.teams);
    return regions;
  });
  const { status, teams, walks } = step.ports;
  const reset = await capture("the solver's reset", (recorder) => {
    recorder.clear(teams);
    recorder.clear(walks);
  });
  const likelyLines = await capture("the solver's lines", (recorder) => {
    recorder.dispatch(kernels.likelyLines, step.ports, 1);
  });
  const stream = owned.use(new Stream(gpu, { depth: STREAM_DEPTH }));
  const byteLength = step.byteLength + reset.byteLength + likelyLines.byteLength;
  const kept = owned.move();
  const parts = { status, reset, step, likelyLines, stream, byteLength };
  return { ...parts, [Symbol.dispose]: () => kept.dispose() };
}

/**
 * Alpha-beta search on the device, in bounded steps: ever deeper selective searches, and then a
 * proof. Calls must not overlap.
 */
export class Solver implements Disposable {
  readonly #parts: Parts;
  #answers: readonly Answer[] = [];
  #expansions = 0;
  #loans = 0;
  #dispatches = 0;
  readonly #pacer: Pacer;

  private constructor(parts: Parts, pacer: Pacer) {
    this.#parts = parts;
    this.#pacer = pacer;
  }

  /** The weights only guide the search: with any others the proven scores are the same. */
  static async create(
    gpu: Gpu,
    weights: GPUTextureView,
    sizes: SolverSizes = gpu.profile.solver,
  ): Promise<Solver> {
    using owned = new DisposableStack();
    const parts = owned.use(await createParts(gpu, weights, sizes));
    const solver = new Solver(parts, new Pacer(gpu.profile));
    // Drivers finish compiling, and clear new memory, at first use. No player's clock must pay for it.
    await solver.pose([]);
    await solver.#submit(1).wait();
    solver.#pacer.roundTripMs = await roundTripMs(gpu);
    const family = { name: "endgame solver", variant: JSON.stringify(sizes) };
    await selfTest(gpu, family, () => testSolver(solver));
    owned.move();
    return solver;
  }

  /** The device memory that the solver holds, in bytes. */
  get byteLength(): number {
    return this.#parts.byteLength + this.#parts.stream.byteLength;
  }

  /** The nodes that the present questions have taken, without those of the walks. */
  get expansions(): number {
    return this.#expansions;
  }

  /** The tasks of the present questions that one workgroup has lent to another. */
  get loans(): number {
    return this.#loans;
  }

  /** Drops any unfinished work and takes up to 32 positions, to be solved side by side. */
  async pose(questions: readonly Question[]): Promise<void> {
    if (questions.length > QUERIES || questions.some(({ position }) => isOver(position))) {
      throw new UsageError(`the solver takes at most ${QUERIES} positions, each with a move left`);
    }
    const { status, reset } = this.#parts;
    await Promise.all([status.write(packStatus(questions, this.#dispatches + 1)), reset.replay()]);
    this.#answers = questions.map(() => NO_ANSWER);
    this.#expansions = this.#loans = 0;
  }

  /** Works on the posed positions until all are finished or a limit is met. A later call goes on. */
  async run(limits: SolverLimits = {}): Promise<readonly Answer[]> {
    const { deadline = Infinity, signal, onProgress } = limits;
    const pacer = this.#pacer;
    const finished = (): boolean => this.#answers.every((answer) => answer.finished);
    let left = limits.steps ?? Infinity;
    const submit = (least: number): { work: number; handle: Handle<ArrayBuffer[]> } | undefined => {
      const affordable = Math.round(pacer.allowance(deadline) / STEP_WORK);
      const steps = Math.ceil(Math.min(left, Math.max(affordable, least)));
      if (steps <= 0 || signal?.aborted || finished()) return undefined;
      left -= steps;
      pacer.submitted(steps * STEP_WORK);
      return { work: steps * STEP_WORK, handle: this.#submit(steps) };
    };
    // While enough time remains, submit at least one step, even if the pacer expects it to be late.
    const begin = (): ReturnType<typeof submit> => {
      pacer.start({ newPosition: false });
      const inHand = deadline - performance.now() > Math.max(2 * pacer.roundTripMs, SLOW_STEP_MS);
      return submit(inHand ? 1 : 0);
    };
    for (let current = begin(); current && !finished();) {
      const next = submit(0);
      const [status] = await current.handle.wait();
      this.#answers = this.#answers.map((_, index) => unpackAnswer(status, index));
      this.#expansions += (expansionsIn(status) - this.#expansions) >>> 0;
      this.#loans = loansIn(status);
      pacer.arrived(current.work, !finished());
      onProgress?.(this.#answers);
      current = next ?? begin();
    }
    return this.#answers;
  }

  [Symbol.dispose](): void {
    this.#parts[Symbol.dispose]();
  }

  #submit(steps: number): Handle<ArrayBuffer[]> {
    const { stream, step, likelyLines, status } = this.#parts;
    this.#dispatches += steps;
    return stream.submit({ graphs: [...Array(steps).fill(step), likelyLines], outputs: [status] });
  }
}

async function testSolver(solver: Solver): Promise<void> {
  const { moves, score } = KNOWN_ENDGAME;
  const position = positionAfter(moves);
  await solver.pose([{ position, guess: score, wholeLine: true }]);
  const [{ lower, upper, line }] = await solver.run({ steps: SELF_TEST_STEPS });
  expectAnswer("the bounds", [lower, upper], [score, score]);
  const onLine = positionsOf({ start: position, moves: line });
  const end = onLine.pop()!;
  const played = finalScore(end) * (end.side === position.side ? 1 : -1);
  expectAnswer("the best line's score", isOver(end) && played, score);
  // Solving many positions at once makes a workgroup's lanes diverge, which tests the driver's
  // control flow.
  await solver.pose(onLine.map((position) => ({ position, wholeLine: true })));
  const answers = await solver.run({ steps: SELF_TEST_STEPS });
  expectAnswer(
    "the scores along the best line",
    answers.map(({ lower, finished }) => finished && lower),
    onLine.map((_, plies) => plies % 2 ? -score : score),
  );
  await solver.pose([]);
}
