import { messageOf } from "../../gpu/errors.ts";
import type { ProfileOption } from "../../gpu/profile.ts";
import type { Span } from "../../gpu/trace.ts";
import type { PipelineKey } from "../../groth16/pipeline/pipeline.ts";
import { within } from "../../io/input_errors.ts";
import { controlsKey, optionsOf } from "../../workloads/proving/keys.ts";
import type { Backend, BackendParts, LoadedCircuit, Order } from "../jobs/backend.ts";
import type { ServedCircuit } from "../jobs/circuits.ts";
import { isJobsFault } from "../jobs/faults.ts";
import { SupervisedPipeline } from "./supervised_pipeline.ts";

/** A server that is not ready gets no job with which to show that it has recovered. */
const UNREADY_MS = 5000;

/** Proves on this machine. */
export class LocalBackend implements Backend {
  readonly #prover: SupervisedPipeline;
  readonly #keys = new Map<ServedCircuit, PipelineKey>();
  #readyAt = 0;
  #restoring = false;
  #stopping = false;

  constructor(private readonly parts: BackendParts, profile: ProfileOption | undefined) {
    const { config, metrics, log } = parts;
    const setting = { concurrency: config.concurrency, controls: controlsKey.parse({}) };
    const prover = this.#prover = new SupervisedPipeline(
      { ...optionsOf(config, setting), profile },
      { log, timeoutSeconds: config.device_timeout_seconds, onDeath: () => this.#restore() },
    );
    metrics.gauge("kiln_device_deaths", "Device processes that have died.", () => prover.deaths);
    metrics.gauge(
      "kiln_device_resident_memory_bytes",
      "Resident memory of the device's process.",
      () => prover.deviceResidentBytes,
    );
  }

  async load(circuit: ServedCircuit, signal?: AbortSignal): Promise<LoadedCircuit> {
    const { pipeline } = this.#prover;
    const key = await within(circuit.paths.zkey, () => pipeline.load(circuit, { signal }));
    this.#keys.set(circuit, key);
    return {
      proveNow: async (source) => (await key.prove([source], { signal }))[0],
      [Symbol.dispose]: (): void => {
        this.#keys.delete(circuit);
        key[Symbol.dispose]();
      },
    };
  }

  accept({ circuit, source, signal }: Order): ReturnType<Backend["accept"]> {
    const add = ({ name, start, end }: Span): void =>
      this.parts.metrics.stageSeconds.observe({ stage: name }, (end - start) / 1000);
    const proving = this.#keys.get(circuit)!.prove([source], { signal, trace: { add } });
    proving.catch((error: unknown) => {
      if (!signal.aborted && !isJobsFault(error)) this.#readyAt = performance.now() + UNREADY_MS;
    });
    return Promise.resolve({ result: proving.then(([result]) => result) });
  }

  trouble(): string | undefined {
    if (this.#prover.deviceSilent) return "the device's process does not answer";
    if (this.#restoring) return "the device is being replaced";
    return performance.now() < this.#readyAt ? "the device has just failed" : undefined;
  }

  hurry(): void {
    this.#stopping = true;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#prover[Symbol.asyncDispose]();
  }

  /** Readies a new device without waiting for a job. One that dies meanwhile starts no new round. */
  async #restore(): Promise<void> {
    if (this.#restoring || this.#stopping) return;
    this.#restoring = true;
    for (const key of this.#keys.values()) {
      await key.restore().catch((error: unknown) => {
        if (this.#stopping) return;
        this.parts.log(`A key did not load on the new device: ${messageOf(error)}`);
        this.#readyAt = performance.now() + UNREADY_MS;
      });
    }
    this.#restoring = false;
  }
}
