/** The flags that `analyze`, `engine` and `play` share. */
import type { Gpu } from "../../src/gpu/gpu.ts";
import { oneOf, within } from "../../src/io/input_errors.ts";
import {
  type EngineOptions,
  EVALUATORS,
  MAX_MOVE_MS,
  OthelloEngine,
} from "../../src/othello/engine.ts";
import { MAX_WEIGHTS_BYTES } from "../../src/othello/patterns/weights.ts";
import { type Flags, integerFlag } from "../lib/arguments.ts";
import { readText } from "../../src/workloads/host/files.ts";

export const ENGINE_FLAGS = { "time-ms": "value", evaluator: "value", weights: "value" } as const;

export const EVALUATOR_HELP = [
  "  --evaluator NAME    patterns (the default), or rollout for random playouts and no solver",
  "  --weights FILE      pattern weights from the train workload, in place of Kiln's own",
].join("\n");

export interface EngineSettings {
  readonly timeMs?: number;
  readonly evaluator?: EngineOptions["evaluator"];
  readonly weightsFile?: string;
}

export function engineSettings(flags: Flags<typeof ENGINE_FLAGS>): EngineSettings {
  const { "time-ms": time, evaluator: name } = flags;
  return {
    timeMs: integerFlag("time-ms", time, [1, MAX_MOVE_MS]),
    evaluator: name === undefined ? name : oneOf("--evaluator", name, EVALUATORS),
    weightsFile: flags.weights,
  };
}

export async function createEngine(
  gpu: Gpu,
  { evaluator, weightsFile }: EngineSettings,
): Promise<OthelloEngine> {
  if (weightsFile === undefined) return await OthelloEngine.create(gpu, { evaluator });
  const weights = await readText(weightsFile, MAX_WEIGHTS_BYTES);
  return await within(weightsFile, () => OthelloEngine.create(gpu, { evaluator, weights }));
}
