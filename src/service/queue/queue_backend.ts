import { setTimeout as sleep } from "node:timers/promises";
import { untilAborted } from "../../gpu/progress.ts";
import type { ProofResult } from "../../groth16/formats/proof_json.ts";
import type {
  Backend,
  BackendParts,
  JobState,
  LoadedCircuit,
  Order,
  SharedJobs,
} from "../jobs/backend.ts";
import type { ServedCircuit } from "../jobs/circuits.ts";
import { isJobsFault } from "../jobs/faults.ts";
import { CLIENT_LEFT, Refusal, tryLater } from "../jobs/refusal.ts";
import { isOutOfMemory, type QueueAddress } from "./connection.ts";
import { FORMAT_VERSION, type Outcome, type QueuedJob } from "./format.ts";
import { FULL, OUTAGE_MS, OutageError, STOPPING_OUTAGE_MS } from "./link.ts";
import { NoRoomError } from "./room.ts";
import { Store } from "./store.ts";
import { UploadedKey } from "./uploaded_key.ts";

const MIN_POLL_MS = 25;
const MAX_POLL_MS = 1000;
const AUDIT_MS = 2000;
/** For a result to be collected, beyond `keep_seconds`, if its server is slow or has gone. */
const GRACE_SECONDS = 60;
/** Equal to the Retry-After that a client gets. */
const CROWDED_SECONDS = 5;
const CROWDED = "Redis is nearly full";

type EndedState = JobState & { status: "done" | "failed" };

type CircuitKey = Pick<ServedCircuit, "name" | "verificationKey">;
type KnownKey = CircuitKey & { until: number };

/** Hands jobs to the workers of `queue work`. */
export class QueueBackend implements Backend, SharedJobs {
  readonly shared: SharedJobs = this;
  readonly #keys = new Map<ServedCircuit, UploadedKey>();
  /** A key outlasts a reload, for the results of other servers' jobs that began under it. */
  #known: KnownKey[] = [];
  #lastReason = "";
  #crowdedUntil = 0;
  #hurried = false;

  private constructor(private readonly store: Store, private readonly parts: BackendParts) {}

  static async open(parts: BackendParts, address: QueueAddress): Promise<QueueBackend> {
    await using unfinished = new AsyncDisposableStack();
    const store = unfinished.use(await Store.open(address, parts.log));
    await store.link.requirePermission();
    unfinished.move();
    return new QueueBackend(store, parts);
  }

  async load(circuit: ServedCircuit, signal?: AbortSignal): Promise<LoadedCircuit> {
    const { store, parts: { config, log } } = this;
    const { name, verificationKey } = circuit;
    const key = new UploadedKey(store.blobs, circuit, () => log(`Uploading ${name}`));
    await untilAborted(store.link.waitFor(key.name()), signal);
    const known = { name, verificationKey, until: Infinity };
    this.#keys.set(circuit, key);
    this.#known = [known, ...this.#knownKeys()];
    return {
      [Symbol.dispose]: (): void => {
        this.#keys.delete(circuit);
        known.until = performance.now() + 1000 * (config.keep_seconds + GRACE_SECONDS);
      },
    };
  }

  async accept(order: Order): Promise<{ result: Promise<ProofResult> }> {
    const { trouble } = this.store.link;
    if (trouble) throw tryLater(503, trouble, 1);
    const abandoned = new AbortController();
    const abandon = (error: unknown): never => {
      abandoned.abort(error);
      throw error;
    };
    const { signal, polled } = order;
    signal.addEventListener("abort", () => abandoned.abort(signal.reason));
    if (signal.aborted) abandon(signal.reason);
    const queued = this.#enqueue(order);
    // It goes on after the client has been answered, until the job has been taken out of Redis.
    const followed = queued.then(() => this.#follow(order, abandoned.signal));
    followed.catch(() => {});
    await this.#ask(queued, { signal }).catch(abandon);
    return { result: this.#ask(followed, { signal, patient: polled }).catch(abandon) };
  }

  async recall(id: string): Promise<JobState | undefined> {
    this.#requireUsable();
    // Asked in this order, a job that ends between the two questions is still seen.
    if (await this.#ask(this.store.hasWitnesses(id))) return { status: "pending" };
    const [outcome] = await this.#ask(this.store.outcomes([id]));
    if (!outcome) return undefined;
    // A worker of an earlier release names no circuit, so the proof must pass under some key here.
    const wanted = "name" in outcome && outcome.name;
    const circuits = this.#knownKeys().filter(({ name }) => !wanted || name === wanted);
    return await this.#stateOf(outcome, circuits);
  }

  async delete(id: string): Promise<boolean> {
    this.#requireUsable();
    return await this.#ask(this.store.delete(id, this.parts.config.keep_seconds + GRACE_SECONDS));
  }

  async wasDeleted(id: string): Promise<boolean> {
    const { link } = this.store;
    if (link.unusable) return false;
    return await link.waitFor(this.store.wasDeleted(id), () => 0).catch(() => false);
  }

  trouble(): string | undefined {
    return this.store.link.trouble ??
      (performance.now() < this.#crowdedUntil ? CROWDED : undefined);
  }

  hurry(): void {
    this.#hurried = true;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.store[Symbol.asyncDispose]();
  }

  #knownKeys(): KnownKey[] {
    return this.#known.filter(({ until }) => until > performance.now());
  }

  #requireUsable(): void {
    const { unusable, trouble } = this.store.link;
    if (unusable) throw tryLater(503, trouble!, 1);
  }

  /** A polled job holds no connection, so it can be `patient`, and wait out any outage. */
  async #ask<T>(
    work: Promise<T>,
    { signal, patient }: { signal?: AbortSignal; patient?: boolean } = {},
  ): Promise<T> {
    const limitMs = (): number =>
      signal?.aborted ? 0 : this.#hurried ? STOPPING_OUTAGE_MS : patient ? Infinity : OUTAGE_MS;
    try {
      return await this.store.link.waitFor(work, limitMs);
    } catch (error) {
      if (error instanceof OutageError) throw tryLater(503, error.message, 5);
      if (!(error instanceof NoRoomError || Object(error).message === FULL)) throw error;
      if (performance.now() > this.#crowdedUntil) this.parts.log((error as Error).message);
      this.#crowdedUntil = performance.now() + 1000 * CROWDED_SECONDS;
      throw tryLater(503, CROWDED, CROWDED_SECONDS);
    }
  }

  #keepSeconds({ polled }: Order): number {
    return polled ? this.parts.config.keep_seconds : 0;
  }

  async #enqueue(order: Order): Promise<void> {
    const { id, circuit, source } = order;
    // A job that was cancelled while it was being queued again may have outlived its circuit.
    const files = await this.#keys.get(circuit)?.name();
    if (!files) throw new Refusal(CLIENT_LEFT, "the job was cancelled");
    const [key, bytes] = "input" in source
      ? [files, new TextEncoder().encode(source.input as string)]
      : [{ zkey: files.zkey }, source.witness];
    const { name } = circuit;
    try {
      await this.store.putWitness(id, 0, bytes);
      // Workers log the name, so it must not be the id, which is enough to fetch the result.
      const job: QueuedJob = { version: FORMAT_VERSION, name, ...key, parts: [name] };
      await this.store.add(id, job, this.#keepSeconds(order) + GRACE_SECONDS);
    } catch (error) {
      await this.store.dropWitnesses(id);
      throw error;
    }
  }

  async #follow(order: Order, unwanted: AbortSignal): Promise<ProofResult> {
    const { store } = this;
    const { id, circuit } = order;
    const start = performance.now();
    for (let auditAt = start + AUDIT_MS; !unwanted.aborted;) {
      const now = performance.now();
      // Polls less often as the wait grows, at a cost of about 2% of that wait.
      await sleep(Math.min(MIN_POLL_MS + (now - start) / 50, MAX_POLL_MS));
      const [outcome] = await store.outcomes([id]);
      if (outcome && !unwanted.aborted) {
        await store.expireOutcome(id, this.#keepSeconds(order));
        const state = await this.#stateOf(outcome, [circuit]);
        if (state.status === "failed") throw state.refusal;
        return state.result;
      }
      if (now < auditAt || unwanted.aborted) continue;
      auditAt = now + AUDIT_MS;
      await this.#audit(order).catch((error: unknown) => {
        if (!(error instanceof NoRoomError || isOutOfMemory(error))) throw error;
      });
    }
    await store.cancel(id);
    throw unwanted.reason;
  }

  /** A proof is handed out only if it passes under one of `circuits`, or there are none. */
  async #stateOf(outcome: Outcome, circuits: readonly CircuitKey[]): Promise<EndedState> {
    if ("error" in outcome) {
      return {
        status: "failed",
        refusal: new Refusal(outcome.badInput ? 400 : 500, outcome.error),
      };
    }
    const { config, verifiers, log } = this.parts;
    const [result] = outcome.proofs;
    if (result && (!config.check || circuits.length === 0)) return { status: "done", result };
    for (const { verificationKey } of circuits) {
      const fault = await verifiers.findFault(verificationKey, JSON.stringify(result ?? null))
        .catch((error: unknown) => isJobsFault(error) || Promise.reject(error));
      if (!fault) return { status: "done", result };
    }
    const message = "the proof that came back from the queue fails under this server's key";
    log(`A job failed: ${message}`);
    return { status: "failed", refusal: new Refusal(500, message) };
  }

  /** Queues a job again if Redis has lost it, and logs why one is kept waiting. */
  async #audit(order: Order): Promise<void> {
    const { store } = this;
    const { id } = order;
    const lost = !await store.isQueued(id) && !(await store.outcomes([id]))[0];
    if (await store.wasDeleted(id)) {
      await store.cancel(id);
      throw new Refusal(CLIENT_LEFT, "the job was cancelled");
    }
    if (lost) await this.#enqueue(order);
    const { reasons: [reason = this.#lastReason] } = await store.refusals([id]);
    if (reason !== this.#lastReason) {
      this.parts.log(`Jobs wait for a worker that can take them. ${reason}`);
    }
    this.#lastReason = reason;
  }
}
