/** The flags that `analyze`, `engine` and `play` share. */
import { MAX_MOVE_MS } from "../../src/othello/analyser.ts";
import { type Flags, integerFlag, oneOf } from "../lib/arguments.ts";

export const ENGINE_FLAGS = { "time-ms": "value", evaluator: "value" } as const;

export const EVALUATOR_HELP =
  "  --evaluator NAME    patterns (the default), or rollout for random playouts";

export interface EngineSettings {
  readonly timeMs?: number;
  readonly evaluator?: "patterns" | "rollout";
}

export function engineSettings(flags: Flags<typeof ENGINE_FLAGS>): EngineSettings {
  const { "time-ms": time, evaluator: name } = flags;
  return {
    timeMs: integerFlag("time-ms", time, [1, MAX_MOVE_MS]),
    evaluator: name === undefined ? name : oneOf("--evaluator", name, ["patterns", "rollout"]),
  };
}
