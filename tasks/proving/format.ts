import type { Failure } from "../../src/workloads/proving/feed.ts";
import { UNKNOWN } from "../lib/format.ts";

export function slowdown(loaded: number | undefined, alone: number | undefined): string {
  return loaded && alone ? `${(loaded / alone).toFixed(2)}×` : UNKNOWN;
}

export function failureLines(failed: readonly Failure[]): string[] {
  return failed.map(({ name, error }) => `Job ${name} failed: ${error}`);
}

export function jobCounts(
  { proved, skipped, failed }: { proved: number; skipped: number; failed: readonly Failure[] },
): string {
  return `${proved} proved, ${skipped} done before, ${failed.length} failed`;
}
