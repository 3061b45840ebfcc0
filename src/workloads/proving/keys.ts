/** The keys that the `pipeline` and `sweep` workloads and the server share. */
import { z } from "../../deps/zod.ts";
import { type PipelineOptions, settlePipeline } from "../../groth16/pipeline/options.ts";
import { PROCESSORS } from "../../groth16/prove/job.ts";
import { DEFAULT_MEMORY_BYTES } from "../../groth16/prove/memory_plan.ts";
import {
  MAX_WITNESS_MEMORY_BYTES,
  MAX_WITNESS_SECONDS,
  type WitnessLimits,
} from "../../groth16/witness/limits.ts";
import { MAX_CONCURRENCY, MAX_RETRIES, MAX_SLOTS } from "../../runtime/scheduler/options.ts";
import { pathKey } from "../workload.ts";

const processorKey = z.enum(PROCESSORS).default("device");
const slotsKey = z.int().min(1).max(MAX_SLOTS);

export const concurrencyKey = z.int().min(1).max(MAX_CONCURRENCY);

/** How a pipeline runs, whatever it is fed. */
export const pipelineKeys = z.strictObject({
  spmv: processorKey.describe("Where the sparse products run."),
  g2: processorKey.describe("Where the multi-scalar multiplication in G2 runs."),
  check: z.boolean().default(true).describe("Verifies each proof as it is made."),
  precompute: z.boolean().optional().describe(
    "Keeps multiples of the key's points, for faster proofs: from a far slower load, or never. By default they are made between proofs, once the key has made some twenty, but not in a sweep or a batch of under 100.",
  ),
  memory_mib: z.int().min(1).max(2 ** 24).default(DEFAULT_MEMORY_BYTES / 2 ** 20)
    .describe("The device memory to stay within. A key that needs more is proved in slices."),
  synthesis_workers: slotsKey.optional()
    .describe(
      "The Workers that read or generate witnesses. By default half of the cores, at most 8.",
    ),
  tail_workers: slotsKey.optional()
    .describe(
      "The most Workers that assemble, blind and verify proofs (the tail stage). By default one for each core, at most 8.",
    ),
  queue_depth: z.int().min(0).max(MAX_SLOTS).default(2)
    .describe("The witnesses that may wait for the device, and the results for a tail Worker."),
  reaper_backlog: slotsKey.default(4)
    .describe("The buffers that may be waiting to be wiped and freed before stages block."),
  retries: z.int().min(0).max(MAX_RETRIES).default(2)
    .describe("How often a proof starts again after a lost device or a dead Worker."),
  witness_seconds: z.int().min(1).max(MAX_WITNESS_SECONDS).optional()
    .describe(
      "The witness generator's time limit. By default 60, and 1 for every 10,000 variables.",
    ),
  witness_memory_mib: z.int().min(1).max(MAX_WITNESS_MEMORY_BYTES / 2 ** 20).optional()
    .describe("Its memory limit. By default 1,024, and 2 KiB for each variable."),
});

export const provingKeys = z.strictObject({
  zkey: pathKey("The proving key."),
  witnesses: pathKey("A folder of .wtns files. Give this, or else wasm and inputs.").optional(),
  wasm: pathKey("The circuit's witness generator.").optional(),
  inputs: pathKey("A folder of .json inputs for the witness generator.").optional(),
  ...pipelineKeys.shape,
});

export const controlsKey = z.strictObject({
  reaper: z.boolean().default(true)
    .describe("Wipes and frees large buffers in a background Worker, off the critical path."),
  yield_synthesis: z.boolean().default(true)
    .describe('Pauses synthesis while a G2 MSM runs on the host, with g2 = "host".'),
  cap_tail: z.boolean().default(true)
    .describe(
      "Limits the last stage to tail_workers Workers. Otherwise it grows to the concurrency.",
    ),
});

export type PipelineConfig = z.infer<typeof pipelineKeys>;
export type ProvingConfig = z.infer<typeof provingKeys>;
export type Controls = z.infer<typeof controlsKey>;

/** One way to run a configuration. */
export interface Setting {
  readonly concurrency?: number;
  readonly controls: Controls;
}

export function requireOneSource(
  { witnesses, wasm, inputs }: ProvingConfig,
  context: z.RefinementCtx,
): void {
  const refuse = (key: string, message: string): void =>
    context.addIssue({ code: "custom", path: [key], message });
  if (witnesses && (wasm || inputs)) refuse("witnesses", "cannot be given with wasm or inputs");
  else if (wasm && !inputs) refuse("wasm", "needs inputs, a folder of .json files");
  else if (inputs && !wasm) refuse("inputs", "needs wasm, the witness generator");
  else if (!witnesses && !wasm) refuse("witnesses", "is needed, or else wasm and inputs");
}

export function witnessLimitsOf(
  { witness_seconds, witness_memory_mib }: Partial<PipelineConfig>,
): WitnessLimits {
  return {
    seconds: witness_seconds,
    memoryBytes: witness_memory_mib && witness_memory_mib * 2 ** 20,
  };
}

export function optionsOf(
  config: PipelineConfig,
  { concurrency, controls }: Setting,
): Required<PipelineOptions> {
  const options = settlePipeline({
    concurrency,
    spmv: config.spmv,
    g2: config.g2,
    check: config.check,
    precompute: config.precompute,
    memoryBytes: config.memory_mib * 2 ** 20,
    synthesisSlots: config.synthesis_workers,
    tailSlots: config.tail_workers,
    queueDepth: config.queue_depth,
    reaperBacklog: config.reaper_backlog,
    retries: config.retries,
    witnessLimits: witnessLimitsOf(config),
    reaper: controls.reaper,
    yieldSynthesis: controls.yield_synthesis,
  });
  if (controls.cap_tail) return options;
  const uncapped = Math.min(MAX_SLOTS, Math.max(options.concurrency, options.tailSlots));
  return { ...options, tailSlots: uncapped };
}
