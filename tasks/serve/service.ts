import { setTimeout as sleep } from "node:timers/promises";
import type { ProofResult } from "../../src/groth16/formats/proof_json.ts";
import { WorkerPool } from "../../src/runtime/scheduler/worker_pool.ts";
import type { Backend, JobState, Order } from "./backend.ts";
import { readJsonText, readSource } from "./bodies.ts";
import type { ServedCircuit } from "./circuits.ts";
import type { ServerConfig } from "./config.ts";
import type { Metrics } from "./metrics.ts";
import { Places } from "./places.ts";
import { PolledJobs } from "./polled_jobs.ts";
import { Refusal, refusalFor } from "./refusal.ts";
import type { VerifyCalls } from "./verify_worker.ts";

const JOB_ID = /^[0-9a-f-]{36}$/;
/** By nginx's convention. Only the metrics ever see it. */
const CLIENT_LEFT = 499;

interface Parts {
  readonly config: ServerConfig;
  readonly circuits: ReadonlyMap<string, ServedCircuit>;
  readonly backend: Backend;
  readonly metrics: Metrics;
}

/** What the routes do. A place is taken before a body is read, so a refusal costs next to nothing. */
export class Service implements Disposable {
  readonly ended = { proved: 0, rejected: 0, cancelled: 0, failed: 0 };
  readonly #proving: Places;
  readonly #verifying: Places;
  readonly #polled: PolledJobs;
  readonly #verifier: WorkerPool<VerifyCalls>;
  #stopping = false;

  constructor(readonly parts: Parts) {
    const { config, metrics } = parts;
    this.#proving = new Places(config.max_jobs, "proofs");
    this.#verifying = new Places(config.max_jobs, "verifications");
    this.#polled = new PolledJobs(config);
    this.#verifier = new WorkerPool(new URL("./verify_worker.ts", import.meta.url), {
      size: 1,
      host: { readKey: (name: string) => this.circuit(name).verificationKey },
    });
    metrics.gauge("kiln_jobs", "Proofs that wait or run.", () => this.#proving.taken);
    metrics.gauge("kiln_jobs_limit", "The most that may.", () => config.max_jobs);
    metrics.gauge(
      "kiln_results_unfetched",
      "Results of polled jobs that wait for their clients.",
      () => this.#polled.unfetched,
    );
  }

  circuit(name: string): ServedCircuit {
    const circuit = this.parts.circuits.get(name);
    if (circuit) return circuit;
    throw new Refusal(404, "there is no such circuit; GET /circuits lists them");
  }

  trouble(): string | undefined {
    return this.#stopping ? "the server is stopping" : this.parts.backend.trouble();
  }

  async prove(circuit: ServedCircuit, request: Request): Promise<ProofResult> {
    using _place = this.#proving.take();
    const source = await readSource(request, circuit, this.parts.config);
    const order = { id: crypto.randomUUID(), circuit, source, signal: request.signal };
    return await (await this.#start({ ...order, keepSeconds: 0 })).result;
  }

  /** Gives the job's id. */
  async submit(circuit: ServedCircuit, request: Request): Promise<string> {
    using held = new DisposableStack();
    held.use(this.#proving.take());
    const id = crypto.randomUUID();
    const signal = this.#polled.add(id);
    try {
      const { config } = this.parts;
      const source = await readSource(request, circuit, config);
      const { result } = await this.#start({
        id,
        circuit,
        source,
        signal,
        keepSeconds: config.keep_seconds,
      });
      const place = held.move();
      result.then(
        (result) => this.#polled.end(id, { status: "done", result }),
        (refusal: Refusal) => this.#polled.end(id, { status: "failed", refusal }),
      ).finally(() => place.dispose());
      return id;
    } catch (error) {
      this.#polled.remove(id);
      throw error;
    }
  }

  async poll(id: string): Promise<JobState> {
    const state = JOB_ID.test(id) &&
      (this.#polled.fetch(id) ?? await this.parts.backend.recall?.(id));
    if (state) return state;
    throw new Refusal(404, "there is no such job, or its result has expired");
  }

  cancel(id: string): void {
    if (!this.#polled.remove(id)) throw new Refusal(404, "this server has no such job");
  }

  /** Why the proof in the request is invalid, if it is. */
  async findFault({ name }: ServedCircuit, request: Request): Promise<string | undefined> {
    using _place = this.#verifying.take();
    const text = await readJsonText(request, this.parts.config);
    return await this.#verifier.call("findFault", { name, text });
  }

  /** Accepts nothing more, finishes what was accepted, and gives clients a while to fetch it. */
  async drain(): Promise<void> {
    this.#stopping = true;
    await Promise.all([this.#proving.close(), this.#verifying.close()]);
    const deadline = performance.now() + 1000 * this.parts.config.linger_seconds;
    while (this.#polled.unfetched > 0 && performance.now() < deadline) await sleep(50);
  }

  [Symbol.dispose](): void {
    this.#verifier[Symbol.dispose]();
  }

  /** The result rejects with nothing but a refusal. */
  async #start(order: Order): Promise<{ result: Promise<ProofResult> }> {
    const { backend, metrics } = this.parts;
    const circuit = order.circuit.name;
    const count = (outcome: keyof Service["ended"]): void => {
      this.ended[outcome]++;
      metrics.proofs.inc({ circuit, outcome });
    };
    const stopClock = metrics.proofSeconds.startTimer({ circuit });
    const { result } = await backend.accept(order);
    const proved = (proof: ProofResult): ProofResult => (stopClock(), count("proved"), proof);
    const failed = (error: unknown): never => {
      const { aborted } = order.signal;
      const refusal = aborted
        ? new Refusal(CLIENT_LEFT, "the job was cancelled")
        : refusalFor(error);
      count(aborted ? "cancelled" : refusal.status === 400 ? "rejected" : "failed");
      throw refusal;
    };
    return { result: result.then(proved, failed) };
  }
}
