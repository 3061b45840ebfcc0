import { z } from "../deps/zod.ts";
import type { Gpu } from "../gpu/gpu.ts";
import type { Trace } from "../gpu/trace.ts";
import type { ByteSource } from "../io/sources.ts";
import type { StartProcess } from "../othello/match/engine_process.ts";

/** The files that a workload names. Failures are input errors that name the path. */
export interface Files {
  /** Reads a whole file, refusing one over `maxBytes` before it allocates. */
  read(path: string, maxBytes: number): Promise<Uint8Array<ArrayBuffer>>;
  open(path: string): Promise<ByteSource & Disposable>;
  /** The names of the files in a folder, sorted. */
  list(folder: string): Promise<string[]>;
  exists(path: string): Promise<boolean>;
  /** The URL by which a module can be imported. */
  url(path: string): string;
  /** Creates missing folders. The file appears whole or not at all. */
  write(path: string, contents: Uint8Array | string | AsyncIterable<Uint8Array>): Promise<void>;
  /** Keeps other runs from claiming the file, which need not exist yet. */
  claim(path: string): Promise<Claim>;
}

/** It has room on disk for bytes that are on their way to the file. */
export interface Claim extends AsyncDisposable, Pick<ByteSource, "read"> {
  /** Returns where they start. */
  append(bytes: Uint8Array): Promise<number>;
  clear(): Promise<void>;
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

export function repeatKey(): z.ZodDefault<z.ZodNumber> {
  return z.int().min(1).max(10_000).default(3).describe(
    "How many timed runs to take the median of.",
  );
}
