import type { Trace } from "../../src/gpu/trace.ts";
import type { Workload } from "../../src/workloads/workload.ts";
import type { Html } from "../report/html.ts";

/** A workload, and how `run` shows its result. */
export interface View<Config = unknown, Result extends object = object> {
  readonly workload: Workload<Config, Result>;
  /** What standard output gets without `--json`. */
  summary(result: Result): string;
  /** The sections of `--report`. Without it, the page holds the summary. */
  report?(result: Result, trace: Trace): Html;
  /** Whether the exit status is 1 although there is a result. */
  failed?(result: Result): boolean;
}
