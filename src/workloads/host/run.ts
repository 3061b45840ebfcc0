import { InputError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { isRecord } from "../../io/exact_json.ts";
import { workloadName, workloadNamed } from "../catalog.ts";
import type { Progress } from "../workload.ts";
import { files } from "./files.ts";
import { startProcess } from "./processes.ts";
import { jsonSchemaOf } from "./schemas.ts";
import { parseSettings, resolvePaths } from "./settings.ts";

/** Options of {@linkcode runWorkload}. */
export interface RunOptions {
  /** Where relative paths start, usually the file's folder. The default is the current one. */
  readonly folder?: string;
  /** Ends the run with the results so far. */
  readonly signal?: AbortSignal;
  /** Told how the run goes. By default nobody is. */
  readonly progress?: Progress;
}

/**
 * Validates the keys of a workload file and runs it, as `deno task run` does.
 *
 * @param gpu The device to run on.
 * @param settings The parsed file: `workload`, and that workload's keys. It is not changed.
 * @param options The folder of its paths, a signal and progress.
 * @returns What `deno task run --json` prints.
 * @throws {InputError} when a key is unknown or out of range, or a file that it names is bad.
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
  const { folder = ".", signal = new AbortController().signal } = options;
  const { progress = { status(): void {}, log(): void {} } } = options;
  const { workload: chosen, ...keys } = structuredClone(settings);
  const name = workloadName(chosen, Object.keys(keys));
  const workload = await workloadNamed(name);
  resolvePaths(keys, jsonSchemaOf(workload.schema), folder);
  const context = { gpu, files, progress, signal, startProcess };
  const result = await workload.run(parseSettings(workload.schema, keys), context);
  return { workload: name, adapter: gpu.adapter.name, ...result, interrupted: signal.aborted };
}
