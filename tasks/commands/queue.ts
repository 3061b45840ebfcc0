import { InputError } from "../../src/gpu/errors.ts";
import type { PipelineOptions } from "../../src/groth16/pipeline/options.ts";
import { PROCESSORS } from "../../src/groth16/prove/job.ts";
import { MAX_WITNESS_MEMORY_BYTES, MAX_WITNESS_SECONDS } from "../../src/groth16/witness/limits.ts";
import { oneOf } from "../../src/io/input_errors.ts";
import { MAX_CONCURRENCY, MAX_SLOTS } from "../../src/runtime/scheduler/options.ts";
import { MAX_TIMEOUT_SECONDS } from "../../src/service/device/watchdog.ts";
import { Store } from "../../src/service/queue/store.ts";
import { submit, type SubmitResult } from "../../src/service/queue/submit.ts";
import { MAX_KEYS, MAX_LOCK_SECONDS, workQueue } from "../../src/service/queue_worker.ts";
import { Batch } from "../../src/workloads/proving/batch.ts";
import { warnIfForgeable } from "../../src/workloads/proving/forgeable.ts";
import { witnessLimitsOf } from "../../src/workloads/proving/keys.ts";
import {
  type Flags,
  hidingUrls,
  integerFlag,
  memoryFlag,
  parseArguments,
} from "../lib/arguments.ts";
import { describeDevice } from "../lib/device.ts";
import { catchInterrupt, catchStop } from "../lib/environment.ts";
import { files } from "../../src/workloads/host/files.ts";
import { columns } from "../lib/format.ts";
import { print, printJson, ProgressDisplay, tell } from "../lib/terminal.ts";
import { failureLines, jobCounts } from "../proving/display.ts";
import { addressIn, QUEUE_FLAGS, URL_VARIABLE } from "../proving/queue_flags.ts";

export const help = `Usage:
  queue submit --zkey FILE (--witnesses FOLDER | --wasm FILE --inputs FOLDER) --output FOLDER
  queue work
  queue status

Proves on several machines through Redis, which sees every witness until its job ends.

  --redis URL    redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE], or rediss://… for TLS. Prefer
                 the variable ${URL_VARIABLE}: arguments show in process lists and task banners
  --ca FILE      a PEM certificate to trust for TLS
  --queue NAME   the queue to use (default "proofs")
  --json         print the result as one JSON object

submit queues what the output folder lacks, waits, verifies each proof, and writes NAME.proof.json
and NAME.public.json.
  --no-wait      queue everything and return; the same command collects the proofs later
  --ahead N      while waiting, keep at most N jobs in Redis (default 200)

work proves jobs until Ctrl-C or SIGTERM, and then finishes those that it holds.
  --drain               stop when the queue has nothing left that this machine can prove
  --lock-seconds N      how long the jobs of a silent worker stay with it (default 30)
  --max-keys N          the keys to keep loaded (default 4)
  --device-timeout-seconds N   how long the device's process may give no sign of life (default 10)
  --concurrency N, --memory-mib N, --synthesis-workers N, --tail-workers N,
  --witness-seconds N, --witness-memory-mib N,
  --spmv device|host, --g2 device|host      as the pipeline workload's keys`;

const COMMON = { ...QUEUE_FLAGS, json: "switch" } as const;

const SUBMIT = {
  ...COMMON,
  zkey: "value",
  witnesses: "value",
  wasm: "value",
  inputs: "value",
  output: "value",
  "no-wait": "switch",
  ahead: "value",
} as const;

const WORK = {
  ...COMMON,
  drain: "switch",
  "lock-seconds": "value",
  "max-keys": "value",
  "device-timeout-seconds": "value",
  concurrency: "value",
  "memory-mib": "value",
  "synthesis-workers": "value",
  "tail-workers": "value",
  "witness-seconds": "value",
  "witness-memory-mib": "value",
  spmv: "value",
  g2: "value",
} as const;

function describe(result: SubmitResult): string {
  const { failed, queued } = result;
  const rest = queued > 0 ? `, ${queued} in the queue; run this again to collect them` : "";
  return [jobCounts(result) + rest, ...failureLines(failed)].join("\n");
}

async function submitMain(args: string[]): Promise<number> {
  const { flags } = parseArguments(args, SUBMIT, 0);
  const { zkey, witnesses, wasm, inputs, output } = flags;
  if (!zkey || !output) throw new InputError(`submit needs --${zkey ? "output" : "zkey"}`);
  if (witnesses ? wasm || inputs : !wasm || !inputs) {
    throw new InputError("submit needs either --witnesses, or --wasm and --inputs");
  }
  const ahead = integerFlag("ahead", flags.ahead, [1, 100_000]) ?? 200;
  using batch = await Batch.open({ zkey, witnesses, wasm, inputs }, files);
  warnIfForgeable(zkey, batch.key.header, tell);
  using interrupt = catchInterrupt();
  const { signal } = interrupt;
  await using store = await Store.open(await addressIn(flags), tell);
  let result: SubmitResult;
  {
    using progress = new ProgressDisplay();
    const wait = !flags["no-wait"];
    result = await submit(store, batch, { output, wait, ahead, progress, signal });
  }
  if (flags.json) printJson({ ...result, interrupted: signal.aborted });
  else print(describe(result));
  return result.failed.length > 0 ? 1 : 0;
}

function pipelineOptions(flags: Flags<typeof WORK>): PipelineOptions {
  return {
    concurrency: integerFlag("concurrency", flags.concurrency, [1, MAX_CONCURRENCY]),
    memoryBytes: memoryFlag(flags["memory-mib"]),
    synthesisSlots: integerFlag("synthesis-workers", flags["synthesis-workers"], [1, MAX_SLOTS]),
    tailSlots: integerFlag("tail-workers", flags["tail-workers"], [1, MAX_SLOTS]),
    witnessLimits: witnessLimitsOf({
      witness_seconds: integerFlag("witness-seconds", flags["witness-seconds"], [
        1,
        MAX_WITNESS_SECONDS,
      ]),
      witness_memory_mib: integerFlag("witness-memory-mib", flags["witness-memory-mib"], [
        1,
        MAX_WITNESS_MEMORY_BYTES / 2 ** 20,
      ]),
    }),
    spmv: oneOf("--spmv", flags.spmv ?? "device", PROCESSORS),
    g2: oneOf("--g2", flags.g2 ?? "device", PROCESSORS),
  };
}

async function workMain(args: string[]): Promise<number> {
  const { flags } = parseArguments(args, WORK, 0);
  const pipeline = pipelineOptions(flags);
  const options = {
    maxKeys: integerFlag("max-keys", flags["max-keys"], [1, MAX_KEYS]),
    lockSeconds: integerFlag("lock-seconds", flags["lock-seconds"], [1, MAX_LOCK_SECONDS]),
    deviceTimeoutSeconds: integerFlag("device-timeout-seconds", flags["device-timeout-seconds"], [
      1,
      MAX_TIMEOUT_SECONDS,
    ]),
    drain: flags.drain,
  };
  const redis = await addressIn(flags);
  const { adapter, profile } = await describeDevice();
  using stop = catchStop();
  const result = await workQueue(redis, {
    ...options,
    pipeline: { ...pipeline, profile },
    signal: stop.signal,
    log: tell,
  });
  if (flags.json) printJson({ adapter, ...result });
  else print(`${result.completed} jobs completed, ${result.failed} failed\nAdapter: ${adapter}`);
  if (result.left > 0) tell(`${result.left} jobs that this machine cannot prove stay in the queue`);
  return result.left > 0 ? 1 : 0;
}

async function statusMain(args: string[]): Promise<number> {
  const { flags } = parseArguments(args, COMMON, 0);
  await using store = await Store.open(await addressIn(flags), tell);
  const status = await store.link.waitFor(store.status());
  if (flags.json) printJson(status);
  else {
    const { reasons, handedBack, ...counts } = status;
    const rows = Object.entries({ ...counts, "handed back": handedBack });
    print([columns(rows.map(([name, count]) => [name, String(count)])), ...reasons].join("\n"));
  }
  return 0;
}

const ACTIONS = { submit: submitMain, work: workMain, status: statusMain };

export function main([word, ...args]: string[]): Promise<number> {
  const run = (): Promise<number> =>
    ACTIONS[oneOf("the action", word, ["submit", "work", "status"])](args);
  return hidingUrls([word ?? "", ...args], run);
}
