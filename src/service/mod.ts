/**
 * Proving jobs, over HTTP and through Redis. It needs Deno.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../gpu/mod.ts";
export { ProvingService, type ServiceOptions, type ServiceSettings } from "./proving_service.ts";
export type { QueueAddress } from "./queue/connection.ts";
export type { WorkResult } from "./queue/job_runner.ts";
export { type WorkOptions, workQueue } from "./queue_worker.ts";
