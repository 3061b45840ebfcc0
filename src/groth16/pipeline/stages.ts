/**
 * The scheduler's three stages for a proof. Each hands its work to a pool of Workers.
 *
 * One lock covers both a job's upload and its kernels, so one job's uploads can never take the
 * device memory that another's kernels need.
 *
 * With the reaper, a used buffer goes to its Worker after the stage has released its slot. Without
 * it, the scheduler's thread wipes the buffer, and for the device stage does so under that lock.
 */
import { InputError } from "../../gpu/errors.ts";
import { moving } from "../../runtime/scheduler/channel.ts";
import type { SchedulerOptions } from "../../runtime/scheduler/options.ts";
import { Scheduler } from "../../runtime/scheduler/scheduler.ts";
import type { StageContext } from "../../runtime/scheduler/stages.ts";
import type { ProofResult } from "../formats/proof_json.ts";
import { publicValues } from "../formats/wtns.ts";
import { ProofError } from "../prove/proof_error.ts";
import type { DeviceJob, DeviceSums } from "../prove/job.ts";
import { canInterrupt, tooSlow } from "../witness/limits.ts";
import { buffersOf, wipe, type WitnessSource } from "./calls.ts";
import type { Lazy, ProofRequest } from "./options.ts";
import type { LoadedKey, PipelineWorkers } from "./workers.ts";

interface Order {
  readonly key: LoadedKey;
  readonly request: ProofRequest;
}

interface Prepared extends Order {
  readonly job: DeviceJob;
}

interface Computed extends Order {
  readonly sums: DeviceSums;
  readonly publicValues: Uint8Array;
  /** The witness, if the tail needs it. */
  readonly job?: DeviceJob;
}

export type ProofScheduler = Scheduler<Order, Prepared, Computed, ProofResult>;

async function fetched<T>(value: Lazy<T>): Promise<T> {
  return typeof value === "function" ? await (value as () => Promise<T>)() : value;
}

async function sourceFor(request: ProofRequest): Promise<WitnessSource> {
  if ("input" in request) return { input: await fetched(request.input) };
  const witness = await fetched(request.witness);
  if (!(witness instanceof Uint8Array)) {
    throw new InputError("a request needs an input, or a witness as a Uint8Array");
  }
  // The pipeline moves and wipes its own copy, never the caller's.
  return { witness: new Uint8Array(witness) };
}

/**
 * Enforces the witness generator's time limit where a Worker cannot interrupt it (see
 * `canInterrupt`), by aborting the call, which ends the Worker. The time then includes any pause
 * for `yield_synthesis`.
 */
async function timingGenerator<T>(
  seconds: number | undefined,
  call: (signal?: AbortSignal) => Promise<T>,
): Promise<T> {
  if (!seconds || canInterrupt()) return await call();
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(tooSlow(seconds)), 1000 * seconds);
  return await call(deadline.signal).finally(() => clearTimeout(timer));
}

async function naming<T>({ name }: ProofRequest, stage: Promise<T>): Promise<T> {
  return await stage.catch((cause: unknown) => {
    const unsendable = cause instanceof DOMException && cause.name === "DataCloneError";
    const error = unsendable ? new InputError("an input must be plain data") : cause;
    const blamesWitness = error instanceof InputError || error instanceof ProofError;
    if (name && blamesWitness) error.message = `${name}: ${error.message}`;
    throw error;
  });
}

export function scheduleProofs(
  workers: PipelineWorkers,
  options: SchedulerOptions,
): ProofScheduler {
  const { check, g2 } = workers.options;
  function retireAll(buffers: readonly ArrayBuffer[], { retire }: StageContext): void {
    for (const buffer of buffers) {
      retire(() => options.reaper === false ? wipe(buffer) : workers.release(buffer));
    }
  }

  return new Scheduler({
    async synthesis({ key, request }: Order, { gate }): Promise<Prepared> {
      const source = await sourceFor(request);
      const moved = "witness" in source ? [source.witness.buffer as ArrayBuffer] : [];
      const call = moving({ key: key.ref, source, gate }, moved);
      const job = timingGenerator(
        "input" in source ? key.ref.limits?.seconds : undefined,
        (signal) => workers.synthesis.call("synthesise", call, { signal }),
      );
      return { key, request, job: await naming(request, job) };
    },

    async device({ key, request, job: sent }, context): Promise<Computed> {
      const call = moving({ key: key.ref, job: sent }, buffersOf(sent));
      const { sums, job = sent } = await workers.device("compute", call);
      const computed = { key, request, sums, publicValues: publicValues(key.header, job.witness) };
      const [witness, ...products] = buffersOf(job);
      retireAll(g2 === "host" ? products : [witness, ...products], context);
      return g2 === "host" ? { ...computed, job: { witness: job.witness } } : computed;
    },

    isHeavy: ({ job }) => job !== undefined,

    async tail({ key, request, ...parts }, context): Promise<ProofResult> {
      const call = moving({ key: key.ref, check, ...parts }, parts.job ? buffersOf(parts.job) : []);
      const { result, job } = await naming(request, workers.tail.call("finish", call));
      if (job) retireAll(buffersOf(job), context);
      return result;
    },
  }, options);
}
