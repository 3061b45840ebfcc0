import branchCode from "../../../shaders/othello/endgame/solve_branch.wgsl" with { type: "text" };
import knownCode from "../../../shaders/othello/endgame/solve_known.wgsl" with { type: "text" };
import leavesCode from "../../../shaders/othello/endgame/solve_leaves.wgsl" with { type: "text" };
import scheduleCode from "../../../shaders/othello/endgame/solve_schedule.wgsl" with {
  type: "text",
};
import treeCode from "../../../shaders/othello/endgame/solve_tree.wgsl" with { type: "text" };
import { UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { expectAnswer, selfTest } from "../../gpu/selftest.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import { QUICK_TRIP_MS, roundTripMs } from "../../runtime/round_trip.ts";
import { type Handle, Stream } from "../../runtime/stream.ts";
import { finalScore, isOver, play } from "../board.ts";
import { KNOWN_ENDGAME, positionAfter } from "../known_answers.ts";
import { EVALUATOR, SQUARES } from "../patterns/shaders.ts";
import { UNITS_PER_DISC } from "../patterns/shapes.ts";
import {
  type Answer,
  COUNTERS,
  EXACT,
  HINTS,
  KNOWN,
  KNOWN_BYTES,
  layoutShaders,
  NODE_BYTES,
  packQuery,
  QUERIES,
  type Question,
  type SolverSizes,
  STATUS_BYTES,
  unpackAnswer,
  walkBytes,
  workLayout,
} from "./layout.ts";

/** When {@linkcode Solver.run} stops short of the answers. With none of these it does not. */
export interface SolverLimits {
  /** A time on the clock of `performance.now()`, readback included. */
  readonly deadline?: number;
  readonly steps?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (answers: readonly Answer[]) => void;
}

const ROUNDS_PER_STEP = 8;
/** Most steps are shorter than a readback's delay, so several are kept in flight. */
const STEPS_IN_FLIGHT = 6;
/** What the last steps may take, before their readback. */
const LAST_STEP_MS = 14;
/** Several times what the narrowest profile needs for the self-test. */
const SELF_TEST_STEPS = 1000;

type StepGraph = Graph<Record<"work" | "walks", Region>>;

/** Solves endgames exactly, on the device, in bounded steps. Calls must not overlap. */
export class Solver implements Disposable {
  readonly #step: StepGraph;
  readonly #stream: Stream;
  readonly #sizes: SolverSizes;
  #answers: readonly Answer[] = [];
  #roundTripMs = QUICK_TRIP_MS;

  private constructor(gpu: Gpu, step: StepGraph, sizes: SolverSizes) {
    this.#step = step;
    this.#stream = new Stream(gpu, { depth: STEPS_IN_FLIGHT });
    this.#sizes = sizes;
  }

  /** The weights only order the moves: with any others the scores are the same. */
  static async create(
    gpu: Gpu,
    weights: GPUTextureView,
    sizes: SolverSizes = gpu.profile.solver,
  ): Promise<Solver> {
    const tree = { name: "solve_tree.wgsl", code: treeCode };
    const known = { name: "solve_known.wgsl", code: knownCode };
    const includes = [tree, known, SQUARES, EVALUATOR, ...layoutShaders(sizes)];
    const [schedule, branch, leaves] = await Promise.all([
      gpu.compile({ name: "solve_schedule.wgsl", code: scheduleCode, includes }),
      gpu.compile({ name: "solve_branch.wgsl", code: branchCode, includes }),
      gpu.compile({ name: "solve_leaves.wgsl", code: leavesCode, includes }),
    ]);
    const step = await Graph.capture(gpu, (recorder) => {
      const regions = {
        weights,
        work: recorder.allocate(workLayout(sizes).bytes),
        nodes: recorder.allocate(sizes.nodes * NODE_BYTES),
        hints: recorder.allocate(4 * HINTS),
        known: recorder.allocate(KNOWN * KNOWN_BYTES),
        walks: recorder.allocate(sizes.walks * walkBytes(sizes)),
      };
      for (let round = 0; round < ROUNDS_PER_STEP; round++) {
        recorder.dispatch(schedule, regions, 1);
        recorder.dispatch(branch, regions, Math.ceil(sizes.batch / sizes.lanes));
        recorder.dispatch(leaves, regions, sizes.walks / sizes.lanes);
      }
      return regions;
    }, { label: "a step of the endgame solver" });
    using owned = new DisposableStack();
    const solver = owned.use(new Solver(gpu, step, sizes));
    // Drivers finish compiling, and clear new memory, at first use. No player's clock must pay for it.
    await solver.#submit(1).wait();
    solver.#roundTripMs = await roundTripMs(gpu);
    const family = { name: "endgame solver", variant: JSON.stringify(sizes) };
    await selfTest(gpu, family, () => testSolver(solver));
    owned.move();
    return solver;
  }

  /** The device memory that the solver holds, in bytes. */
  get byteLength(): number {
    return this.#step.byteLength + this.#stream.byteLength;
  }

  /**
   * Drops any unfinished work and takes up to 32 positions, to be solved side by side. With a
   * `margin`, a move whose evaluation is that many discs clear of the question is not searched. The
   * answers then come many times sooner, and are likely rather than proven.
   */
  async pose(questions: readonly Question[], margin = Infinity): Promise<void> {
    if (questions.length > QUERIES || questions.some(({ position }) => isOver(position))) {
      throw new UsageError(`the solver takes at most ${QUERIES} positions, each with a move left`);
    }
    const freeNodes = this.#sizes.nodes - QUERIES;
    const status = new Uint8Array(STATUS_BYTES);
    status.set(
      COUNTERS.pack({ free_nodes: freeNodes, margin: Math.min(margin * UNITS_PER_DISC, EXACT) }),
    );
    questions.map(packQuery).forEach((words, index) =>
      new Int32Array(status.buffer, COUNTERS.byteLength).set(words, index * words.length)
    );
    const { work, walks } = this.#step.ports;
    await Promise.all([
      work.write(status),
      work.slice(workLayout(this.#sizes).freeNodesAt)
        .write(new Uint32Array(freeNodes).map((_, index) => QUERIES + index)),
      walks.write(new Uint8Array(walks.size)),
    ]);
    this.#answers = questions.map((_, index) => unpackAnswer(status.buffer, index));
  }

  /** Works on the posed positions until all are finished or a limit is met. A later call goes on. */
  async run(limits: SolverLimits = {}): Promise<readonly Answer[]> {
    const { deadline = Infinity, signal, onProgress } = limits;
    const finished = (): boolean => this.#answers.every((answer) => answer.finished);
    const inFlight: Handle<ArrayBuffer[]>[] = [];
    // Where results are slow to arrive, a submission holds several steps, or the device would idle.
    const together = Math.ceil(this.#roundTripMs / (1.5 * QUICK_TRIP_MS));
    const lastStart = deadline - together * LAST_STEP_MS - this.#roundTripMs;
    for (let left = limits.steps ?? Infinity; !finished();) {
      const more = left > 0 && !signal?.aborted && performance.now() < lastStart;
      if (more && inFlight.length < STEPS_IN_FLIGHT) {
        inFlight.push(this.#submit(Math.ceil(Math.min(together, left))));
        left -= together;
        continue;
      }
      const oldest = inFlight.shift();
      if (!oldest) break;
      const [status] = await oldest.wait();
      this.#answers = this.#answers.map((_, index) => unpackAnswer(status, index));
      onProgress?.(this.#answers);
    }
    return this.#answers;
  }

  [Symbol.dispose](): void {
    this.#stream[Symbol.dispose]();
    this.#step[Symbol.dispose]();
  }

  #submit(steps: number): Handle<ArrayBuffer[]> {
    const outputs = [this.#step.ports.work.slice(0, STATUS_BYTES)];
    return this.#stream.submit({ graphs: Array(steps).fill(this.#step), outputs });
  }
}

async function testSolver(solver: Solver): Promise<void> {
  const { moves, score } = KNOWN_ENDGAME;
  const position = positionAfter(moves);
  await solver.pose([{ position, guess: score, wholeLine: true }]);
  const [{ lower, upper, line }] = await solver.run({ steps: SELF_TEST_STEPS });
  expectAnswer("the bounds", [lower, upper], [score, score]);
  const end = line.reduce(play, position);
  const played = finalScore(end) * (end.side === position.side ? 1 : -1);
  expectAnswer("the best line's score", isOver(end) && played, score);
  await solver.pose([]);
}
