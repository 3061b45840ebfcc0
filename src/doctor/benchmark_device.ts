import { Gpu } from "../gpu/gpu.ts";
import { START } from "../othello/board.ts";
import { OthelloEngine } from "../othello/engine.ts";
import { positionAfter } from "../othello/known_answers.ts";
import { median } from "../workloads/timing.ts";
import type { Subject } from "./tuning/contest.ts";
import { SUBJECTS } from "./tuning/subjects.ts";

/** The time of one fixed piece of work, the same on every device. */
export interface BenchmarkResult {
  /** The work and its size. */
  readonly name: string;
  /** The time to compile, upload, pass the self-test and run once. */
  readonly setupMs: number;
  /** The median time of the runs after that, readback included. */
  readonly medianMs: number;
  /** How many runs were timed. */
  readonly runs: number;
}

/** Options of {@linkcode benchmarkDevice}. */
export interface BenchmarkOptions {
  /** The time for all timed runs together, by default 45 s. Each piece of work runs at least once. */
  readonly timeMs?: number;
  /** Told the name of each piece of work before it is set up. */
  readonly onStart?: (name: string) => void;
}

function search(evaluator: "patterns" | "rollout", simulations: number): Subject["prepare"] {
  // Neither follows from the other, so every search starts with an empty tree.
  const positions = [positionAfter("f5d6c3d3c4f4"), START];
  return async (gpu) => {
    const engine = await OthelloEngine.create(gpu, { evaluator, solver: false });
    return () => engine.analyze(positions.reverse()[0], { simulations });
  };
}

const WORK: Readonly<Record<string, () => Subject["prepare"]>> = {
  "Othello, 100,000 simulations with patterns": () => search("patterns", 100_000),
  "Othello, 500,000 random playouts": () => search("rollout", 500_000),
  "MSM, BN254 G1, 2^16 points": () => SUBJECTS.g1(2 ** 16).prepare,
  "MSM, BN254 G2, 2^14 points": () => SUBJECTS.g2(2 ** 16).prepare,
  "NTT, BN254, 2^18 values": () => SUBJECTS.ntt(2 ** 16).prepare,
  "Transformer, width 256, 2 layers, 64 worlds": () => SUBJECTS.oracle(2 ** 16).prepare,
};

/**
 * Times each workload, on a device of its own with the profile of `gpu`.
 *
 * @param gpu Only its profile is used.
 * @param options The time to spend, and progress.
 * @throws {SelfTestError} when a workload's kernels give a wrong answer on this adapter.
 * @throws {OutOfMemoryError} when the device cannot hold a workload.
 */
export async function* benchmarkDevice(
  { profile }: Gpu,
  { timeMs = 45_000, onStart }: BenchmarkOptions = {},
): AsyncGenerator<BenchmarkResult, void, undefined> {
  for (const [name, make] of Object.entries(WORK)) {
    onStart?.(name);
    const prepare = make();
    using gpu = await Gpu.open({ profile });
    const began = performance.now();
    const run = await prepare(gpu);
    await run();
    const ready = performance.now();
    const times: number[] = [];
    do {
      const start = performance.now();
      await run();
      times.push(performance.now() - start);
    } while (performance.now() - ready < timeMs / Object.keys(WORK).length);
    yield { name, setupMs: ready - began, medianMs: median(times), runs: times.length };
  }
}
