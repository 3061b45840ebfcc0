export type { Claim, Resident } from "./budget.ts";
export { type Caller, type ErrorClass, type Handlers, moving, WorkerDiedError } from "./channel.ts";
export type { SchedulerOptions } from "./options.ts";
export { Scheduler } from "./scheduler.ts";
export { serveCalls } from "./serve.ts";
export type { JobOptions, StageContext, Stages } from "./stages.ts";
export { WorkerPool, type WorkerPoolOptions } from "./worker_pool.ts";
export { type YieldGate, yieldToTails } from "./yield_gate.ts";
