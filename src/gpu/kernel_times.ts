import type { Span } from "./trace.ts";

/** What one kernel took of a piece of work. */
export interface KernelTime {
  /** The kernel's label. */
  readonly name: string;
  /** How often it was dispatched. */
  readonly dispatches: number;
  /** The time of those together. */
  readonly ms: number;
  /** Its share of all kernels' time, from 0 to 1. */
  readonly share: number;
}

export function msOf(spans: readonly Span[]): number {
  return spans.reduce((sum, { start, end }) => sum + (end - start), 0);
}

/** Sums the dispatches of each kernel, dearest first. */
export function kernelTimes(dispatches: readonly Span[]): KernelTime[] {
  const total = msOf(dispatches);
  return [...new Set(dispatches.map(({ name }) => name))].map((name) => {
    const own = dispatches.filter((span) => span.name === name);
    const ms = msOf(own);
    return { name, dispatches: own.length, ms, share: ms / total || 0 };
  }).sort((a, b) => b.ms - a.ms);
}
