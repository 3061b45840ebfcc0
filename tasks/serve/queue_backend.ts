import { setTimeout as sleep } from "node:timers/promises";
import type { ProofResult } from "../../src/groth16/formats/proof_json.ts";
import { tell } from "../lib/terminal.ts";
import { throwSafely } from "../queue/flags.ts";
import { FORMAT_VERSION, type Outcome } from "../queue/format.ts";
import type { Store } from "../queue/store.ts";
import { UploadedKey } from "../queue/uploaded_key.ts";
import type { Backend, JobState, Order } from "./backend.ts";
import type { ServedCircuit } from "./circuits.ts";
import { Refusal, tryLater } from "./refusal.ts";

const MIN_POLL_MS = 25;
const MAX_POLL_MS = 1000;
const AUDIT_MS = 2000;

function stateOf(outcome: Outcome): JobState & { status: "done" | "failed" } {
  if ("proofs" in outcome) return { status: "done", result: outcome.proofs[0] };
  return { status: "failed", refusal: new Refusal(outcome.badInput ? 400 : 500, outcome.error) };
}

/** Hands jobs to the workers of `queue work`. */
export class QueueBackend implements Backend {
  readonly #keys = new Map<ServedCircuit, UploadedKey>();
  #lastReason = "";

  private constructor(private readonly store: Store) {}

  static async open(store: Store, circuits: Iterable<ServedCircuit>): Promise<QueueBackend> {
    const backend = new QueueBackend(store);
    for (const circuit of circuits) {
      const key = new UploadedKey(store.blobs, circuit, () => tell(`Uploading ${circuit.name}`));
      await key.name().catch(throwSafely);
      backend.#keys.set(circuit, key);
    }
    return backend;
  }

  async accept(order: Order): Promise<{ result: Promise<ProofResult> }> {
    this.#requireConnection();
    await this.#enqueue(order).catch(throwSafely);
    return { result: this.#resultOf(order).catch(throwSafely) };
  }

  async recall(id: string): Promise<JobState | undefined> {
    this.#requireConnection();
    // Asked in this order, a job that ends between the two questions is still seen.
    if (await this.store.hasWitnesses(id).catch(throwSafely)) return { status: "pending" };
    const [outcome] = await this.store.outcomes([id]).catch(throwSafely);
    return outcome && stateOf(outcome);
  }

  trouble(): string | undefined {
    return this.store.connected ? undefined : "the connection to Redis is down";
  }

  #requireConnection(): void {
    const trouble = this.trouble();
    if (trouble) throw tryLater(503, trouble, 1);
  }

  async #enqueue({ id, circuit, source }: Order): Promise<void> {
    const { zkey, wasm } = await this.#keys.get(circuit)!.name();
    const [key, bytes] = "input" in source
      ? [{ zkey, wasm }, new TextEncoder().encode(source.input as string)]
      : [{ zkey }, source.witness];
    const { name } = circuit;
    try {
      await this.store.putWitness(id, 0, bytes);
      // Not its id, which is all that it takes to fetch the result, and which workers would log.
      await this.store.add(id, { version: FORMAT_VERSION, name, ...key, parts: [name] });
    } catch (error) {
      await this.store.dropWitnesses(id);
      throw error;
    }
  }

  async #resultOf(order: Order): Promise<ProofResult> {
    const { id, signal, keepSeconds } = order;
    const start = performance.now();
    for (let auditAt = start + AUDIT_MS; !signal.aborted;) {
      const now = performance.now();
      // A job that has waited long will hardly notice a longer pause.
      await sleep(Math.min(MIN_POLL_MS + (now - start) / 50, MAX_POLL_MS));
      const [outcome] = await this.store.outcomes([id]);
      if (outcome) {
        await this.store.expireOutcome(id, keepSeconds);
        const state = stateOf(outcome);
        if (state.status === "failed") throw state.refusal;
        return state.result;
      }
      if (now < auditAt) continue;
      auditAt = now + AUDIT_MS;
      await this.#audit(order);
    }
    await this.store.cancel(id);
    throw signal.reason;
  }

  /** Queues a job again if Redis has lost it, and logs why one is kept waiting. */
  async #audit(order: Order): Promise<void> {
    const { store } = this;
    const lost = !await store.isQueued(order.id) && !(await store.outcomes([order.id]))[0];
    if (lost) await this.#enqueue(order);
    const { reasons: [reason = this.#lastReason] } = await store.refusals([order.id]);
    if (reason !== this.#lastReason) tell(`Jobs wait for a worker that can take them. ${reason}`);
    this.#lastReason = reason;
  }
}
