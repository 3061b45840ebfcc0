import type { Span } from "../../src/gpu/trace.ts";
import type { PipelineKey, ProvingPipeline } from "../../src/groth16/pipeline/pipeline.ts";
import { within } from "../../src/io/input_errors.ts";
import { isJobsFault } from "../proving/faults.ts";
import type { Backend } from "./backend.ts";
import type { ServedCircuit } from "./circuits.ts";

/** A server that is not ready gets no job with which to show that it has recovered. */
const UNREADY_MS = 5000;

/** Proves in this process. `onSpan` gets the time of each stage. */
export async function localBackend(
  pipeline: ProvingPipeline,
  circuits: Iterable<ServedCircuit>,
  onSpan: (span: Span) => void,
): Promise<Backend> {
  const keys = new Map<ServedCircuit, PipelineKey>();
  for (const circuit of circuits) {
    keys.set(circuit, await within(circuit.path, () => pipeline.load(circuit)));
  }
  let readyAt = 0;
  return {
    accept({ circuit, source, signal }): ReturnType<Backend["accept"]> {
      const proving = keys.get(circuit)!.prove([source], { signal, trace: { add: onSpan } });
      proving.catch((error: unknown) => {
        if (!signal.aborted && !isJobsFault(error)) readyAt = performance.now() + UNREADY_MS;
      });
      return Promise.resolve({ result: proving.then(([result]) => result) });
    },
    trouble: () => performance.now() < readyAt ? "the device has just failed" : undefined,
  };
}
