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

export async function attempt(
  device: () => Gpu | Promise<Gpu>,
  { name, expected, run }: Check,
): Promise<CheckOutcome> {
  try {
    const found = await run(await device());
    if (found === expected) return { name, ok: true };
    return { name, ok: false, error: `expected ${expected}, found ${found}` };
  } catch (error) {
    return { name, ok: false, error: messageOf(error) };
  }
}
