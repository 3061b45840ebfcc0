/**
 * The runtime: arena, graph, stream, event ring, node pool and scheduler.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../gpu/mod.ts";
export { Arena } from "./arena.ts";
export type { Batch, Readback } from "./buffer_set.ts";
export { ArenaOverflowError } from "./bump.ts";
export { EventRing, type RingEvent } from "./event_ring.ts";
export { Graph, type GraphOptions } from "./graph.ts";
export type { Recorder, Workgroups } from "./recorder.ts";
export type { Region } from "./region.ts";
export { type Handle, Stream, type StreamOptions } from "./stream.ts";
export { NodePool, type NodePoolOptions, type PoolStatus } from "./pool/node_pool.ts";
export type { PoolAudit } from "./pool/audit.ts";
export type { Claim, Resident } from "./scheduler/budget.ts";
export {
  type Caller,
  type ErrorClass,
  type Handlers,
  moving,
  WorkerDiedError,
} from "./scheduler/channel.ts";
export type { SchedulerOptions } from "./scheduler/options.ts";
export { Scheduler } from "./scheduler/scheduler.ts";
export { serveCalls } from "./scheduler/serve.ts";
export type { JobOptions, StageContext, Stages } from "./scheduler/stages.ts";
export { WorkerPool, type WorkerPoolOptions } from "./scheduler/worker_pool.ts";
export { type YieldGate, yieldToTails } from "./scheduler/yield_gate.ts";
export type { ThreadOptions } from "./scheduler/thread.ts";
export { openTuned, storedProfile } from "./stored_profile.ts";
