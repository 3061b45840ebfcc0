import { causeOfFallback } from "../../curves/fallback.ts";
import { messageOf } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";

/** A group of checks. */
export type CheckFamily = "runtime" | "search" | "othello" | "curves" | "groth16" | "oracle";

/** A known-answer test of one kernel family. */
export interface Check {
  readonly name: string;
  /** What `run` must return. */
  readonly expected: string;
  run(gpu: Gpu): Promise<string>;
}

/** How a check went. */
export interface CheckOutcome {
  /** What was checked. */
  readonly name: string;
  /** Whether the answer was right. */
  readonly ok: boolean;
  /** What went wrong. */
  readonly error?: string;
}

const FALLBACK = "That was with 64-bit integers, so the 32-bit kernels have taken over. " +
  "With `field.int64` false in the profile they are used from the start";

export async function attempt(
  device: () => Gpu | Promise<Gpu>,
  { name, expected, run }: Check,
): Promise<CheckOutcome> {
  try {
    const gpu = await device();
    const earlier = causeOfFallback(gpu);
    const found = await run(gpu);
    const fault = causeOfFallback(gpu);
    if (fault !== earlier) return { name, ok: false, error: `${messageOf(fault)}. ${FALLBACK}` };
    if (found === expected) return { name, ok: true };
    return { name, ok: false, error: `expected ${expected}, found ${found}` };
  } catch (error) {
    return { name, ok: false, error: messageOf(error) };
  }
}
