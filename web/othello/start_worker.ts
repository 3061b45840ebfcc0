import { WorkerPool } from "../../src/runtime/mod.ts";
import type { EngineCalls, EngineEvents } from "./othello_worker.ts";

export function startWorker(host?: EngineEvents): WorkerPool<EngineCalls> {
  return new WorkerPool(new URL("./othello_worker.ts", import.meta.url), { size: 1, host });
}
