import { InputError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { checkOptions, rule, type Rules, TEXT } from "../../gpu/options.ts";
import { CALL_RULES } from "../../gpu/progress.ts";
import { isRecord } from "../../io/exact_json.ts";
import { workloadName, workloadNamed } from "../catalog.ts";
import type { Progress } from "../workload.ts";
import { files } from "./files.ts";
import { startProcess } from "./processes.ts";
import { jsonSchemaOf } from "./schemas.ts";
import { parseSettings, resolvePaths } from "./settings.ts";

/** Options of {@linkcode runWorkload}. */
export interface RunOptions {
  /**
   * Where relative paths start, usually the file's folder.
   *
   * @default "."
   */
  readonly folder?: string;
  /** Ends the run with the results so far. It is not an error. */
  readonly signal?: AbortSignal;
  /**
   * Told how the run goes. A `"status"` replaces the last one and may have a picture, such as a board;
   * a `"log"` is a line to keep.
   */
  readonly onProgress?: (
    progress: { readonly kind: "status" | "log"; readonly line: string; readonly picture?: string },
  ) => void;
  /** Told the same as `onProgress`, by a method for each kind. */
  readonly progress?: Progress;
}

const RULES: Rules<RunOptions> = {
  folder: TEXT,
  ...CALL_RULES,
  progress: rule(
    "an object with the methods status and log",
    (value) => ["status", "log"].every((name) => typeof Object(value)[name] === "function"),
  ),
};

function progressOf({ progress, onProgress }: RunOptions): Progress {
  return {
    status(line, picture): void {
      progress?.status(line, picture);
      onProgress?.({ kind: "status", line, picture });
    },
    log(line): void {
      progress?.log(line);
      onProgress?.({ kind: "log", line });
    },
  };
}

/**
 * Validates the keys of a workload file and runs it, as `deno task run` does.
 *
 * @param gpu The device to run on.
 * @param settings The parsed file: `workload`, and that workload's keys. It is not changed.
 * @param options The folder of its paths, a signal and progress.
 * @returns What `deno task run --json` prints.
 * @throws {InputError} when an option is wrong, a key is unknown or out of range, or a file that it names is bad.
 *
 * @example
 * ```ts
 * import { Gpu, runWorkload } from "../mod.ts";
 *
 * using gpu = await Gpu.open();
 * console.log(await runWorkload(gpu, { workload: "perft", game: "connect_four", depth: 3 }));
 * ```
 */
export async function runWorkload(
  gpu: Gpu,
  settings: Readonly<Record<string, unknown>>,
  options: RunOptions = {},
): Promise<Record<string, unknown>> {
  if (!isRecord(settings)) throw new InputError("expected the parsed keys of a workload file");
  const checked = checkOptions(options, RULES);
  const { folder = ".", signal = new AbortController().signal } = checked;
  const { workload: chosen, ...keys } = structuredClone(settings);
  const name = workloadName(chosen, Object.keys(keys));
  const workload = await workloadNamed(name);
  resolvePaths(keys, jsonSchemaOf(workload.schema), folder);
  const context = { gpu, files, progress: progressOf(checked), signal, startProcess };
  const result = await workload.run(parseSettings(workload.schema, keys), context);
  return { workload: name, adapter: gpu.adapter.name, ...result, interrupted: signal.aborted };
}
