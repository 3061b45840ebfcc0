import { WorkerPool } from "../../runtime/scheduler/worker_pool.ts";
import type { ServedCircuit } from "./circuits.ts";
import type { VerifyCalls } from "./verify_worker.ts";

const MAX_WORKERS = 8;

/** Checks proofs under the keys that are served, off the thread that answers requests. */
export class Verifiers implements Disposable {
  readonly #pool: WorkerPool<VerifyCalls>;

  constructor(circuits: ReadonlyMap<string, ServedCircuit>) {
    this.#pool = new WorkerPool(new URL("./verify_worker.ts", import.meta.url), {
      size: Math.min(MAX_WORKERS, Math.ceil(navigator.hardwareConcurrency / 2)),
      host: { readKey: (name: string) => circuits.get(name)!.verificationKey },
    });
  }

  /** Why the proof in a JSON text is invalid, if it is. */
  findFault({ name }: ServedCircuit, text: string): Promise<string | undefined> {
    return this.#pool.call("findFault", { name, text });
  }

  [Symbol.dispose](): void {
    this.#pool[Symbol.dispose]();
  }
}
