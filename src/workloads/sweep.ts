import { z } from "../deps/zod.ts";
import { scheduleProofs } from "../groth16/pipeline/stages.ts";
import { PipelineWorkers } from "../groth16/pipeline/workers.ts";
import { within } from "../io/input_errors.ts";
import { Batch } from "./proving/batch.ts";
import { pairedRatio, type Ratio } from "./proving/effects.ts";
import { type Failure, feed, type Throughput } from "./proving/feed.ts";
import type { Job } from "./proving/jobs.ts";
import {
  concurrencyKey,
  type Controls,
  controlsKey,
  optionsOf,
  provingKeys,
  requireOneSource,
  type Setting,
} from "./proving/keys.ts";
import type { Workload, WorkloadContext } from "./workload.ts";

const controlName = controlsKey.keyof();

const schema = provingKeys.extend({
  proofs: z.int().min(1).max(100_000).default(20)
    .describe("The proofs of each run. The folder's files are used in turn, each as one job."),
  warmup: z.int().min(0).max(100_000).default(20)
    .describe("The proofs made untimed before the first run, and as many with cap_tail off."),
  concurrency: z.array(concurrencyKey).min(1).max(64).default([1, 5, 10, 15, 20])
    .describe("The numbers of jobs in flight to try."),
  vary: z.array(controlName).max(controlName.options.length).default(controlName.options)
    .describe("The controls to turn off, one at a time, beside the runs with all of them on."),
  rounds: z.int().min(1).max(1000).default(1)
    .describe("How often every run is made. Two or more give each control's effect an interval."),
}).superRefine(requireOneSource);

type Config = z.infer<typeof schema>;

export interface SweepRun extends Omit<Throughput, "failed"> {
  readonly round: number;
  readonly concurrency: number;
  /** The control that was off, if one was. */
  readonly off: keyof Controls | null;
}

/** Each figure with a control off, over the same with it on. */
export interface Effect
  extends Readonly<Record<"secondsPerProof" | "latency" | "device" | "tail", Ratio>> {
  readonly off: keyof Controls;
  readonly concurrency: number;
  readonly rounds: number;
}

export interface SweepResult {
  readonly runs: readonly SweepRun[];
  /** None before the second round. */
  readonly effects: readonly Effect[];
  /** A failure ends the sweep, since the runs would no longer do equal work. */
  readonly failed: readonly Failure[];
}

function settingOf(concurrency: number, off: SweepRun["off"]): Setting {
  return { concurrency, controls: controlsKey.parse(off ? { [off]: false } : {}) };
}

function inTurn(batch: Batch, length: number): Job[] {
  const parts = batch.jobs.flatMap(({ parts }) => parts);
  return Array.from({ length }, (_, i) => parts[i % parts.length])
    .map((part) => ({ name: part.name, parts: [part] }));
}

function effectsIn(runs: readonly SweepRun[]): Effect[] {
  const pairs = runs.flatMap((run) => {
    const base = runs.find(({ round, concurrency, off }) =>
      !off && round === run.round && concurrency === run.concurrency
    );
    return run.off && base ? [[run, base] as const] : [];
  });
  const groups = Map.groupBy(pairs, ([{ off, concurrency }]) => `${off} ${concurrency}`);
  return [...groups.values()].filter(({ length }) => length > 1).map((group) => {
    const of = (figure: (run: SweepRun) => number): Ratio =>
      pairedRatio(group.map(([off, on]) => [figure(off), figure(on)]));
    const [[{ off, concurrency }]] = group;
    return {
      off: off!,
      concurrency,
      rounds: group.length,
      secondsPerProof: of((run) => run.secondsPerProof!),
      latency: of((run) => run.latencySeconds!.median),
      device: of((run) => run.stageSeconds!.device),
      tail: of((run) => run.stageSeconds!.tail),
    };
  });
}

async function run(config: Config, context: WorkloadContext): Promise<SweepResult> {
  const { files, progress, signal, trace } = context;
  using batch = await Batch.open(config, files);
  // Every run gets a new scheduler but the same Workers, which stay warm.
  using workers = new PipelineWorkers({
    ...optionsOf({ ...config, precompute: config.precompute ?? false }, settingOf(1, null)),
    profile: context.gpu.profile,
  });
  progress.status("Loading the key");
  const lock = scheduleProofs(workers, workers.options);
  const key = await within(config.zkey, () => workers.load(batch.key, lock));

  function measure(label: string, setting: Setting, proofs: number): Promise<Throughput> {
    const scheduler = scheduleProofs(
      workers,
      optionsOf({ ...config, precompute: config.precompute ?? false }, setting),
    );
    const prove = (): Promise<Throughput> =>
      feed(inTurn(batch, proofs), {
        ready: () => scheduler.ready(),
        prove: (job, options) =>
          scheduler.submit(batch.requestsOf(job).map((request) => ({ key, request })), options),
        onProgress: (proved) => progress.status(`${label}: ${proved} of ${proofs} proofs`),
        signal,
        trace,
      });
    return trace?.measure("sweep", label, prove) ?? prove();
  }

  const variants = [null, ...new Set(config.vary)];
  const runs: SweepRun[] = [];
  const result = (failed: readonly Failure[]): SweepResult => ({
    runs: runs.toSorted((a, b) => variants.indexOf(a.off) - variants.indexOf(b.off)),
    effects: effectsIn(runs),
    failed,
  });
  // An uncapped tail pool starts more Workers, and they too begin cold.
  for (const off of variants.filter((off) => off === null || off === "cap_tail")) {
    const busiest = settingOf(Math.max(...config.concurrency), off);
    const { failed } = await measure("warm-up", busiest, config.warmup);
    if (failed.length > 0) return result(failed);
  }
  for (let round = 1; round <= config.rounds; round++) {
    // Runs that are compared lie close together, and each takes every place in turn: machines drift.
    const order = variants.map((_, i) => variants[(i + round - 1) % variants.length]);
    for (const concurrency of config.concurrency) {
      for (const off of order) {
        const label = `round ${round}, concurrency ${concurrency}${off ? `, ${off} off` : ""}`;
        const setting = settingOf(concurrency, off);
        const { failed, ...figures } = await measure(label, setting, config.proofs);
        if (figures.proved < config.proofs) return result(failed);
        runs.push({ round, concurrency, off, ...figures });
      }
    }
  }
  return result([]);
}

export const sweep: Workload<Config, SweepResult> = { schema, run };
