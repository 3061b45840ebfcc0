/** Runs jobs through a proving pipeline as fast as it takes them, and times what happens. */
import { messageOf } from "../../gpu/errors.ts";
import type { Span, Trace } from "../../gpu/trace.ts";
import type { ProofResult } from "../../groth16/formats/proof_json.ts";
import type { JobOptions } from "../../runtime/scheduler/stages.ts";
import { median } from "../timing.ts";
import type { Job } from "./jobs.ts";

export const STAGES = ["synthesis", "device", "tail"] as const;

/** The median time that a proof spends in each stage. */
export type StageSeconds = Readonly<Record<typeof STAGES[number], number>>;

export interface Failure {
  readonly name: string;
  readonly error: string;
}

/** Times are `null` when nothing was proved. */
export interface Throughput {
  readonly proved: number;
  readonly failed: readonly Failure[];
  /** From the first job's start to the last one's end. */
  readonly seconds: number;
  readonly secondsPerProof: number | null;
  /** The share of `seconds` in which a proof was on the device, from upload to readback. */
  readonly deviceBusy: number;
  /** From when a job is in flight until its proofs are made. */
  readonly latencySeconds: { readonly median: number; readonly max: number } | null;
  readonly stageSeconds: StageSeconds | null;
}

export interface Feed {
  ready(): Promise<void>;
  prove(job: Job, options: JobOptions): Promise<ProofResult[]>;
  /** If it throws, no further job starts. */
  save?(job: Job, results: ProofResult[]): Promise<void>;
  onProgress?(proved: number, failed: readonly Failure[]): void;
  readonly signal: AbortSignal;
  readonly trace?: Pick<Trace, "add">;
}

class Timings {
  readonly #stages = new Map<string, number[]>(STAGES.map((stage) => [stage, []]));
  readonly #start = performance.now();
  readonly latencies: number[] = [];

  add({ name, start, end }: Span): void {
    this.#stages.get(name)?.push((end - start) / 1000);
  }

  summary(proved: number, failed: readonly Failure[]): Throughput {
    const seconds = (performance.now() - this.#start) / 1000;
    const busy = this.#stages.get("device")!.reduce((sum, each) => sum + each, 0);
    const [synthesis, device, tail] = [...this.#stages.values()].map(median);
    const max = this.latencies.reduce((a, b) => Math.max(a, b), 0);
    return {
      proved,
      failed: failed.toSorted((a, b) => a.name < b.name ? -1 : 1),
      seconds,
      secondsPerProof: proved > 0 ? seconds / proved : null,
      deviceBusy: busy && busy / seconds,
      latencySeconds: proved > 0 ? { median: median(this.latencies), max } : null,
      stageSeconds: proved > 0 ? { synthesis, device, tail } : null,
    };
  }
}

/** An aborted run lets the proofs that have reached the device finish, and starts no others. */
export async function feed(jobs: Iterable<Job>, target: Feed): Promise<Throughput> {
  const fatal = new AbortController();
  const signal = AbortSignal.any([target.signal, fatal.signal]);
  const timings = new Timings();
  const trace = { add: (span: Span): void => (timings.add(span), target.trace?.add(span)) };
  const failed: Failure[] = [];
  let proved = 0;

  async function run(job: Job): Promise<void> {
    const start = performance.now();
    const results = await target.prove(job, { name: job.name, signal, trace }).catch((error) => {
      if (signal.aborted && error === signal.reason) return;
      failed.push({ name: job.name, error: messageOf(error) });
    });
    if (results) {
      timings.latencies.push((performance.now() - start) / 1000);
      await target.save?.(job, results);
      proved += results.length;
    }
    target.onProgress?.(proved, failed);
  }

  const running = new Set<Promise<unknown>>();
  for (const job of jobs) {
    await target.ready();
    if (signal.aborted) break;
    const done: Promise<unknown> = run(job).catch((error) => fatal.abort(error)).then(() =>
      running.delete(done)
    );
    running.add(done);
  }
  await Promise.all(running);
  fatal.signal.throwIfAborted();
  return timings.summary(proved, failed);
}
