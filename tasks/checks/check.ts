import type { Gpu } from "../../src/gpu/gpu.ts";

/** A known-answer test of one kernel family. Each module in this folder exports some as `checks`. */
export interface Check {
  readonly name: string;
  /** What `run` must return. */
  readonly expected: string;
  run(gpu: Gpu): Promise<string>;
}
