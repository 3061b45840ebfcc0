import { setTimeout as sleep } from "node:timers/promises";
import type { ProofResult } from "../../groth16/formats/proof_json.ts";
import type { WitnessSource } from "../../groth16/pipeline/calls.ts";
import { Admission } from "./admission.ts";
import type { Backend, BackendParts, JobState, Order } from "./backend.ts";
import type { Catalog } from "./catalog.ts";
import type { ServedCircuit } from "./circuits.ts";
import { PolledJobs } from "./polled_jobs.ts";
import { CLIENT_LEFT, Refusal, refusalFor } from "./refusal.ts";

const JOB_ID = /^[0-9a-f-]{36}$/;

/** A request's contents. They are read only once it is admitted, so a refusal costs next to nothing. */
type Unread<T> = () => Promise<T>;

function noSuchJob(): Refusal {
  return new Refusal(404, "there is no such job, or its result has expired");
}

/** Admits jobs, hands them to the backend and keeps their results. It knows no protocol. */
export class Jobs {
  readonly ended = { proved: 0, rejected: 0, cancelled: 0, failed: 0 };
  readonly #proving: Admission;
  readonly #verifying: Admission;
  readonly #polled: PolledJobs;
  #stopping = false;

  constructor(
    readonly parts: BackendParts,
    readonly catalog: Catalog,
    private readonly backend: Backend,
  ) {
    const { config, metrics } = parts;
    this.#proving = new Admission(config.max_jobs, "proofs");
    this.#verifying = new Admission(config.max_jobs, "verifications");
    this.#polled = new PolledJobs(config);
    metrics.gauge("kiln_jobs", "Proofs that wait or run.", () => this.#proving.admitted);
    metrics.gauge("kiln_jobs_limit", "The most that may.", () => config.max_jobs);
    metrics.gauge(
      "kiln_results_unfetched",
      "Results of polled jobs that wait for their clients.",
      () => this.#polled.unfetched,
    );
  }

  circuit(name: string): ServedCircuit {
    const circuit = this.catalog.circuits.get(name);
    if (circuit) return circuit;
    throw new Refusal(404, "there is no such circuit; GET /circuits lists them");
  }

  trouble(): string | undefined {
    if (this.#stopping) return "the server is stopping";
    const changed = this.catalog.circuits.values().find(({ zkey }) => zkey.changed);
    return changed ? "a key's file has changed under the server" : this.backend.trouble();
  }

  async prove(
    circuit: ServedCircuit,
    read: Unread<WitnessSource>,
    signal: AbortSignal,
  ): Promise<ProofResult> {
    using _admitted = this.#proving.admit();
    using _circuit = this.catalog.hold(circuit);
    const order = { id: crypto.randomUUID(), circuit, source: await read(), signal, polled: false };
    return await (await this.#start(order)).result;
  }

  /** Gives the job's id. */
  async submit(circuit: ServedCircuit, read: Unread<WitnessSource>): Promise<string> {
    using held = new DisposableStack();
    held.use(this.#proving.admit());
    held.use(this.catalog.hold(circuit));
    const id = crypto.randomUUID();
    const signal = this.#polled.add(id);
    try {
      const source = await read();
      const { result } = await this.#start({ id, circuit, source, signal, polled: true });
      const admitted = held.move();
      result.then(
        (result) => this.#polled.end(id, { status: "done", result }),
        (refusal: Refusal) => this.#polled.end(id, { status: "failed", refusal }),
      ).finally(() => admitted.dispose());
      return id;
    } catch (error) {
      this.#polled.remove(id);
      throw error;
    }
  }

  async poll(id: string): Promise<JobState> {
    if (!JOB_ID.test(id)) throw noSuchJob();
    const { shared } = this.backend;
    if (await shared?.wasDeleted(id)) {
      this.#polled.remove(id);
      throw noSuchJob();
    }
    const state = this.#polled.fetch(id) ?? await shared?.recall(id);
    if (state) return state;
    throw noSuchJob();
  }

  async delete(id: string): Promise<void> {
    // First what can fail, so that a client who is told to try again still finds the job.
    const wasShared = JOB_ID.test(id) && await this.backend.shared?.delete(id);
    if (!this.#polled.remove(id) && !wasShared) throw noSuchJob();
  }

  /** Why a proof is invalid, if it is. */
  async findFault(circuit: ServedCircuit, read: Unread<string>): Promise<string | undefined> {
    using _admitted = this.#verifying.admit();
    return await this.parts.verifiers.findFault(circuit.verificationKey, await read());
  }

  /** Admits nothing more. */
  stop(): void {
    this.#stopping = true;
    this.#proving.close();
    this.#verifying.close();
    this.backend.hurry?.();
  }

  /** Stops, finishes what was admitted, and gives clients a while to fetch it. */
  async drain(): Promise<void> {
    this.stop();
    await Promise.all([this.#proving.emptied, this.#verifying.emptied]);
    const deadline = performance.now() + 1000 * this.parts.config.linger_seconds;
    while (this.#polled.unfetched > 0 && performance.now() < deadline) await sleep(50);
  }

  /** The result rejects with nothing but a refusal. */
  async #start(order: Order): Promise<{ result: Promise<ProofResult> }> {
    const { metrics, log } = this.parts;
    const circuit = order.circuit.name;
    const count = (outcome: keyof Jobs["ended"]): void => {
      this.ended[outcome]++;
      metrics.proofs.inc({ circuit, outcome });
    };
    const refusalOf = (error: unknown): Refusal =>
      order.signal.aborted
        ? new Refusal(CLIENT_LEFT, "the job was cancelled")
        : refusalFor(error, log);
    const stopClock = metrics.proofSeconds.startTimer({ circuit });
    const { result } = await this.backend.accept(order).catch((error: unknown) => {
      throw refusalOf(error);
    });
    const proved = (proof: ProofResult): ProofResult => (stopClock(), count("proved"), proof);
    const failed = (error: unknown): never => {
      const refusal = refusalOf(error);
      const { status } = refusal;
      count(status === CLIENT_LEFT ? "cancelled" : status === 400 ? "rejected" : "failed");
      throw refusal;
    };
    return { result: result.then(proved, failed) };
  }
}
