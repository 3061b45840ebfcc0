import "./no_native_addon.ts";

export { type Job, Queue, type QueueOptions, Worker } from "npm:bullmq@6.7.12";
