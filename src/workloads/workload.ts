import type { z } from "../deps/zod.ts";
import type { Gpu } from "../gpu/gpu.ts";
import type { ByteSource } from "../io/byte_source.ts";
import type { StartProcess } from "../io/line_process.ts";
import type { Trace } from "../runtime/trace.ts";

/** The files that a workload names. Failures are input errors that name the path. */
export interface Files {
  /** Reads a whole file, refusing one over `maxBytes` before it allocates. */
  read(path: string, maxBytes: number): Promise<Uint8Array<ArrayBuffer>>;
  open(path: string): Promise<ByteSource & Disposable>;
  /** The names of the files in a folder, sorted. */
  list(folder: string): Promise<string[]>;
  exists(path: string): Promise<boolean>;
  /** Creates missing folders. The file appears whole or not at all. */
  write(path: string, contents: Uint8Array | string): Promise<void>;
}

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
  /** Aborted by Ctrl-C. The workload then returns promptly with the results so far. */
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
