import { messageOf } from "../../src/gpu/errors.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";

/** A known-answer test of one kernel family. */
export interface Check {
  readonly name: string;
  /** What `run` must return. */
  readonly expected: string;
  run(gpu: Gpu): Promise<string>;
}

export interface Outcome {
  readonly name: string;
  readonly ok: boolean;
  readonly error?: string;
}

export async function attempt(gpu: Gpu, { name, expected, run }: Check): Promise<Outcome> {
  try {
    const found = await run(gpu);
    if (found === expected) return { name, ok: true };
    return { name, ok: false, error: `expected ${expected}, found ${found}` };
  } catch (error) {
    return { name, ok: false, error: messageOf(error) };
  }
}
