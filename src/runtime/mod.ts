export { Arena } from "./arena.ts";
export type { Batch } from "./buffer_set.ts";
export { ArenaOverflowError } from "./bump.ts";
export { EventRing, type RingEvent } from "./event_ring.ts";
export { Graph, type GraphOptions } from "./graph.ts";
export type { Recorder, Workgroups } from "./recorder.ts";
export type { Region, RegionSource } from "./region.ts";
export { type Handle, type Passenger, Stream, type StreamOptions } from "./stream.ts";
export { type Span, Trace } from "./trace.ts";
