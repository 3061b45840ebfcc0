import type { Trace } from "../../src/gpu/trace.ts";
import type { Html } from "../report/html.ts";

/** How `run` shows a workload's result. */
export interface View<Result extends object = object> {
  /** What standard output gets without `--json`. */
  summary(result: Result): string;
  /** The sections of `--report`. Without it, the page holds the summary. */
  report?(result: Result, trace: Trace): Html;
  /** Whether the exit status is 1 although there is a result. */
  failed?(result: Result): boolean;
}
