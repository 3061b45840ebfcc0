import type { ExportedKey } from "../../groth16/verify/exports.ts";
import { WorkerPool } from "../../runtime/scheduler/worker_pool.ts";
import type { VerifyCalls } from "./verify_worker.ts";

const MAX_WORKERS = 8;

/** Checks proofs off the thread that answers requests. */
export class Verifiers implements Disposable {
  readonly #pool = new WorkerPool<VerifyCalls>(new URL("./verify_worker.ts", import.meta.url), {
    size: Math.min(MAX_WORKERS, Math.ceil(navigator.hardwareConcurrency / 2)),
  });

  /** Why the proof in a JSON text is invalid, if it is. */
  findFault(key: ExportedKey, text: string): Promise<string | undefined> {
    return this.#pool.call("findFault", { key, text });
  }

  [Symbol.dispose](): void {
    this.#pool[Symbol.dispose]();
  }
}
