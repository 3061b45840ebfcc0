import type { Failure } from "../../src/workloads/proving/feed.ts";

const UNKNOWN = "-";

export function duration(seconds: number | null | undefined): string {
  if (seconds === null || seconds === undefined) return UNKNOWN;
  return seconds < 1 ? `${+(seconds * 1000).toPrecision(3)} ms` : `${seconds.toFixed(2)} s`;
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

export function slowdown(loaded: number | undefined, alone: number | undefined): string {
  return loaded && alone ? `${(loaded / alone).toFixed(2)}×` : UNKNOWN;
}

export function failureLines(failed: readonly Failure[]): string[] {
  return failed.map(({ name, error }) => `Job ${name} failed: ${error}`);
}
