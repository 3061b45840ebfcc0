import type { ProfileOption } from "../../gpu/profile.ts";
import type { Span } from "../../gpu/trace.ts";
import type { PipelineKey } from "../../groth16/pipeline/pipeline.ts";
import { within } from "../../io/input_errors.ts";
import { controlsKey, optionsOf } from "../../workloads/proving/keys.ts";
import type { Backend, BackendParts } from "../jobs/backend.ts";
import type { ServedCircuit } from "../jobs/circuits.ts";
import { isJobsFault } from "../jobs/faults.ts";
import { SupervisedPipeline } from "./supervised_pipeline.ts";

/** A server that is not ready gets no job with which to show that it has recovered. */
const UNREADY_MS = 5000;

/** Proves on this machine. */
export async function openLocalBackend(
  { config, circuits, metrics, log }: BackendParts,
  { profile, signal }: { profile?: ProfileOption; signal?: AbortSignal },
): Promise<Backend> {
  const setting = { concurrency: config.concurrency, controls: controlsKey.parse({}) };
  await using unfinished = new AsyncDisposableStack();
  const prover = unfinished.use(
    new SupervisedPipeline({ ...optionsOf(config, setting), profile }, log),
  );
  const keys = new Map<ServedCircuit, PipelineKey>();
  for (const circuit of circuits.values()) {
    keys.set(circuit, await within(circuit.path, () => prover.pipeline.load(circuit, { signal })));
  }
  metrics.gauge("kiln_device_deaths", "Device processes that have died.", () => prover.deaths);
  metrics.gauge(
    "kiln_device_resident_memory_bytes",
    "Resident memory of the device's process.",
    () => prover.deviceResidentBytes,
  );
  const add = ({ name, start, end }: Span): void =>
    metrics.stageSeconds.observe({ stage: name }, (end - start) / 1000);
  let readyAt = 0;
  const owned = unfinished.move();
  return {
    accept({ circuit, source, signal }): ReturnType<Backend["accept"]> {
      const proving = keys.get(circuit)!.prove([source], { signal, trace: { add } });
      proving.catch((error: unknown) => {
        if (!signal.aborted && !isJobsFault(error)) readyAt = performance.now() + UNREADY_MS;
      });
      return Promise.resolve({ result: proving.then(([result]) => result) });
    },
    trouble: () => performance.now() < readyAt ? "the device has just failed" : undefined,
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}
