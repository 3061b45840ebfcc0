/** What a caller gives a pipeline: its options, its keys and its requests. */
import {
  among,
  CALLBACK,
  checkOptions,
  FLAG,
  MODULE_URL,
  type Rules,
  TRACE,
} from "../../gpu/options.ts";
import { PROFILE, type ProfileOption } from "../../gpu/profile.ts";
import type { Trace } from "../../gpu/trace.ts";
import type { ByteSource } from "../../io/sources.ts";
import { SCHEDULER_RULES, type SchedulerOptions, settle } from "../../runtime/scheduler/options.ts";
import type { WorkerPoolOptions } from "../../runtime/scheduler/worker_pool.ts";
import { PROCESSORS } from "../prove/job.ts";
import { DEFAULT_MEMORY_BYTES } from "../prove/memory_plan.ts";
import type { CircuitInput } from "../witness/input.ts";
import { WITNESS_LIMITS, type WitnessLimits } from "../witness/limits.ts";

/**
 * Options of a {@linkcode ProvingPipeline}. Three defaults differ from a bare scheduler's: one
 * Worker that prepares witnesses (`synthesisSlots`) for every two cores, one that finishes and
 * checks proofs (`tailSlots`) for every core, at most 8 of each, and 2 GiB of device memory.
 */
export interface PipelineOptions extends SchedulerOptions {
  /**
   * Where the sparse products run.
   *
   * @default "device"
   */
  readonly spmv?: "device" | "host";
  /**
   * Where the multi-scalar multiplication in G2 runs.
   *
   * @default "device"
   */
  readonly g2?: "device" | "host";
  /**
   * Whether each proof is verified before it is returned.
   *
   * @default true
   */
  readonly check?: boolean;
  /**
   * Keeps multiples of each key's points, as for `Prover.load`. Those that are `"earned"` are made
   * between proofs, for a key that has made some twenty, if they fit `memoryBytes`.
   *
   * @default "earned"
   */
  readonly precompute?: boolean | "earned";
  /** The time and the memory that a witness generator may take for one input. */
  readonly witnessLimits?: WitnessLimits;
  /** How to size the kernels, as for `Gpu.open`. */
  readonly profile?: ProfileOption;
  /** Gets the times of the device's Worker: its steps, and each dispatch. That adds 20 ms to a job. */
  readonly deviceTrace?: Trace | null;
  /** Where the Workers' module is served. Only a bundle, which cannot hold it, needs this. */
  readonly workerUrl?: string | URL;
  /** @internal Starts what holds the device, in the place of a Worker. */
  readonly startDevice?: WorkerPoolOptions["start"] | null;
}

export const PIPELINE_RULES: Rules<PipelineOptions> = {
  ...SCHEDULER_RULES,
  spmv: among(...PROCESSORS),
  g2: among(...PROCESSORS),
  check: FLAG,
  precompute: among(true, false, "earned"),
  witnessLimits: WITNESS_LIMITS,
  profile: PROFILE,
  deviceTrace: TRACE,
  workerUrl: MODULE_URL,
  startDevice: CALLBACK,
};

const MAX_DEFAULT_WORKERS = 8;

function workersFor(coresEach: number): number {
  return Math.min(MAX_DEFAULT_WORKERS, Math.ceil((navigator.hardwareConcurrency || 1) / coresEach));
}

export function settlePipeline(options: PipelineOptions): Required<PipelineOptions> {
  options = checkOptions(options, PIPELINE_RULES);
  const {
    spmv = "device",
    g2 = "device",
    check = true,
    precompute = "earned",
    witnessLimits = {},
    profile = {},
    deviceTrace = null,
    startDevice = null,
    workerUrl = new URL("./worker.ts", import.meta.url),
    synthesisSlots = workersFor(2),
    tailSlots = workersFor(1),
    memoryBytes = DEFAULT_MEMORY_BYTES,
  } = options;
  const scheduling = settle({ ...options, synthesisSlots, tailSlots, memoryBytes });
  const own = { spmv, g2, check, precompute, witnessLimits, profile, deviceTrace, workerUrl };
  return { ...scheduling, ...own, startDevice };
}

/** A value, or a function that fetches it when synthesis starts, and again for each retry. */
export type Lazy<T> = T | (() => Promise<T>);

/**
 * One proof to make: from the contents of a `.wtns` file, or from a circuit's input, which may be
 * the text of `input.json`. A `name` goes before the message if the witness is at fault.
 */
export type ProofRequest =
  | { readonly name?: string; readonly witness: Lazy<Uint8Array> }
  | { readonly name?: string; readonly input: Lazy<CircuitInput | string> };

/** What {@linkcode ProvingPipeline.load} takes. */
export interface KeyFiles {
  /** The `.zkey`. A source must stay open while the key is loaded: new Workers read it again. */
  readonly zkey: Uint8Array | ByteSource;
  /** The witness generator that circom made. Only requests with an `input` need it. */
  readonly wasm?: Uint8Array;
  /** The circuit's `.sym` file, from which errors take the names of missing inputs. */
  readonly symbols?: string | Uint8Array;
}
