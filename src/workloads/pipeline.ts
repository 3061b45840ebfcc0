import { z } from "../deps/zod.ts";
import { ProvingPipeline } from "../groth16/pipeline/pipeline.ts";
import { PROOFS_TO_PROFIT } from "../groth16/prove/precomputation.ts";
import { within } from "../io/input_errors.ts";
import { Batch } from "./proving/batch.ts";
import { type Feed, feed, type StageSeconds, type Throughput } from "./proving/feed.ts";
import { warnIfForgeable } from "./proving/forgeable.ts";
import type { Job } from "./proving/jobs.ts";
import {
  concurrencyKey,
  controlsKey,
  optionsOf,
  provingKeys,
  requireOneSource,
} from "./proving/keys.ts";
import { pathKey, type Workload, type WorkloadContext } from "./workload.ts";

const schema = provingKeys.extend({
  output: pathKey("The folder for NAME.proof.json and NAME.public.json."),
  concurrency: concurrencyKey.optional()
    .describe("The jobs in flight at once. By default just enough to keep every stage busy."),
  resume: z.boolean().default(true)
    .describe("Skips a job if the output folder already holds valid proofs of its witnesses."),
  controls: controlsKey.prefault({}).describe("What holds throughput up under load."),
}).superRefine(requireOneSource);

type Config = z.infer<typeof schema>;

export interface PipelineResult extends Throughput {
  /** The proofs that an earlier run had made. */
  readonly skipped: number;
  readonly concurrency: number;
  /** Starting the Workers and loading the key, which `seconds` leaves out. */
  readonly setupSeconds: number;
  /** With a trace or a report: the stages' times for one more proof, made with nothing beside it. */
  readonly aloneSeconds?: StageSeconds | null;
}

function partsIn(jobs: readonly Job[]): number {
  return jobs.reduce((sum, { parts }) => sum + parts.length, 0);
}

async function unfinished(batch: Batch, config: Config, context: WorkloadContext): Promise<Job[]> {
  const jobs: Job[] = [];
  for (const [i, job] of batch.jobs.entries()) {
    context.progress.status(`Looking for earlier proofs: ${i} of ${batch.jobs.length} jobs`);
    const look = config.resume && !context.signal.aborted;
    if (!(look && await batch.isFinished(job, config.output))) jobs.push(job);
  }
  return jobs;
}

/** The baseline that shows how much the stages slow each other. Its proof is thrown away. */
async function timeAlone(job: Job | undefined, target: Feed): Promise<StageSeconds | null> {
  const single = job ? [{ ...job, parts: job.parts.slice(0, 1) }] : [];
  return (await feed(single, target)).stageSeconds;
}

async function run(config: Config, context: WorkloadContext): Promise<PipelineResult> {
  const { files, progress, signal, trace } = context;
  using batch = await Batch.open(config, files);
  warnIfForgeable(config.zkey, batch.key.header, (line) => progress.log(line));
  const jobs = await unfinished(batch, config, context);
  const total = partsIn(jobs);

  const began = performance.now();
  using pipeline = new ProvingPipeline({
    ...optionsOf(config, config),
    precompute: config.precompute ?? (total >= PROOFS_TO_PROFIT && "earned"),
    profile: context.gpu.profile,
    deviceTrace: context.gpu.trace,
  });
  progress.status("Loading the key");
  const needed = total > 0 && !signal.aborted;
  using key = needed ? await within(config.zkey, () => pipeline.load(batch.key)) : undefined;
  const setupSeconds = (performance.now() - began) / 1000;

  const target: Feed = {
    ready: () => pipeline.ready(),
    prove: (job, options) => key!.prove(batch.requestsOf(job), options),
    signal,
  };
  const throughput = await feed(jobs, {
    ...target,
    trace,
    save: (job, results) => batch.save(job, results, config.output),
    onProgress: (proved, { length }) =>
      progress.status(`${proved} of ${total} proofs${length > 0 ? `, ${length} failed` : ""}`),
  });
  const failed = new Set(throughput.failed.map(({ name }) => name));
  return {
    ...throughput,
    skipped: partsIn(batch.jobs) - total,
    concurrency: pipeline.concurrency,
    setupSeconds,
    aloneSeconds: trace && await timeAlone(jobs.find(({ name }) => !failed.has(name)), target),
  };
}

export const pipeline: Workload<Config, PipelineResult> = { schema, run };
