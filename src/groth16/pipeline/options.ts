import { type ProfileOption, requireProfile } from "../../gpu/profile.ts";
import { oneOf } from "../../io/one_of.ts";
import { type SchedulerOptions, settle } from "../../runtime/scheduler/options.ts";
import { DEFAULT_MEMORY_BYTES } from "../memory_plan.ts";
import { PLACES } from "../place.ts";

/**
 * Options of a {@linkcode ProvingPipeline}. Three defaults differ from a bare scheduler's: one
 * synthesis Worker for every two cores and one tail Worker for every four, at most 8 of each, and
 * 2 GiB of device memory.
 */
export interface PipelineOptions extends SchedulerOptions {
  /** Where the sparse products run. The default is `"device"`. */
  readonly spmv?: "device" | "host";
  /** Where the multi-scalar multiplication in G2 runs. The default is `"device"`. */
  readonly g2?: "device" | "host";
  /** Whether each proof is verified before it is returned. The default is `true`. */
  readonly check?: boolean;
  /** How to size the kernels, as for `Gpu.open`. */
  readonly profile?: ProfileOption;
  /** Where the Workers' module is served. Only a bundle, which cannot hold it, needs this. */
  readonly workerUrl?: string | URL;
}

const MAX_DEFAULT_WORKERS = 8;

function workersFor(coresEach: number): number {
  return Math.min(MAX_DEFAULT_WORKERS, Math.ceil((navigator.hardwareConcurrency || 1) / coresEach));
}

export function settlePipeline(options: PipelineOptions): Required<PipelineOptions> {
  const {
    spmv = "device",
    g2 = "device",
    check = true,
    profile = {},
    workerUrl = new URL("./worker.ts", import.meta.url),
    synthesisSlots = workersFor(2),
    tailSlots = workersFor(4),
    memoryBytes = DEFAULT_MEMORY_BYTES,
  } = options;
  for (const [name, place] of Object.entries({ spmv, g2 })) oneOf(name, place, PLACES);
  requireProfile(profile);
  const scheduling = settle({ ...options, synthesisSlots, tailSlots, memoryBytes });
  return { ...scheduling, spmv, g2, check, profile, workerUrl };
}
