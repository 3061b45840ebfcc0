import "./no_native_addon.ts";

export {
  DelayedError,
  type Job,
  type Processor,
  Queue,
  Worker,
  type WorkerOptions,
} from "npm:bullmq@6.7.12";
