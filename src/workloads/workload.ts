import { z } from "../deps/zod.ts";
import type { Gpu } from "../gpu/gpu.ts";
import type { Trace } from "../gpu/trace.ts";
import type { Files } from "../io/files.ts";
import type { StartProcess } from "../othello/match/engine_process.ts";
import { DEFAULT_MAX_MOVES } from "../search/policy/limits.ts";

export type { Files };

export interface Progress {
  /** What is going on now. It replaces the last status; only a terminal shows the picture. */
  status(line: string, picture?: string): void;
  /** A line that stays. */
  log(line: string): void;
}

export interface WorkloadContext {
  readonly gpu: Gpu;
  readonly files: Files;
  readonly progress: Progress;
  /** Aborted by Ctrl-C or SIGTERM. The workload then returns promptly with the results so far. */
  readonly signal: AbortSignal;
  /** Present when a trace or a report was asked for. */
  readonly trace?: Trace;
  /** Present where the host can run other programs. */
  readonly startProcess?: StartProcess;
}

/** A schema for the keys of a workload file, all but `workload`, and what to do with them. */
export interface Workload<Config, Result extends object> {
  readonly schema: z.ZodType<Config>;
  run(config: Config, context: WorkloadContext): Promise<Result>;
}

/** A key that names a file or folder. The runner gets it resolved against where it was written. */
export function pathKey(description: string): z.ZodString {
  return z.string().min(1).meta({ description, format: "path" });
}

/** For a key of the format "name-or-path": a name has no dot or slash. */
export function looksLikePath(text: string): boolean {
  return /[./\\]/.test(text);
}

export function seedKey(): z.ZodDefault<z.ZodNumber> {
  return z.int().min(0).max(2 ** 32 - 1).default(1).describe("Seeds every random choice.");
}

export function maxMovesKey(): z.ZodDefault<z.ZodNumber> {
  return z.int().min(1).max(2 ** 31).default(DEFAULT_MAX_MOVES).describe(
    "A game that is not over after this many moves, passes and chance's included, is cut off. It is a draw: each player gets an equal share.",
  );
}

export function repeatKey(): z.ZodDefault<z.ZodNumber> {
  return z.int().min(1).max(10_000).default(3).describe(
    "How many timed runs to take the median of.",
  );
}
