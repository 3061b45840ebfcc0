import { InputError } from "../../src/gpu/errors.ts";
import { CALLBACK } from "../../src/gpu/options.ts";
import { isRecord, MAX_JSON_DEPTH } from "../../src/io/exact_json.ts";
import { shared } from "./settings.ts";
import type { CircuitSignals, LogOptions, ZKArtifact } from "./types.ts";

function copyOf(value: unknown, depth: number): unknown {
  if (depth > MAX_JSON_DEPTH) throw new InputError("the input is nested too deeply");
  if (Array.isArray(value)) return Array.from(value, (each) => copyOf(each, depth + 1));
  if (value instanceof Uint8Array) return [...value];
  if (isRecord(value)) {
    if (depth > 0 && Object.hasOwn(value, "toString")) return String(value);
    return Object.fromEntries(
      Object.entries(value).map(([name, each]) => [name, copyOf(each, depth + 1)]),
    );
  }
  const blank = typeof value === "string" && value.trim() === "";
  return blank || Number.isInteger(value) ? BigInt(value as number | string) : value;
}

export interface WitnessOrder extends LogOptions {
  readonly input: CircuitSignals;
  readonly wasm: ZKArtifact;
  /** As they were given, for snarkjs. */
  readonly options?: object;
}

/**
 * Copies an input, which its owner may change while the call waits. Kiln's own API refuses three
 * things that snarkjs reads, and so this does: a number past 2^53, `""` for 0, and a `toString`.
 */
export function orderWitness(
  input: CircuitSignals,
  wasm: ZKArtifact,
  options?: object,
): WitnessOrder {
  const onLog = Object(options).onLog ?? shared().settings.onLog;
  if (onLog) CALLBACK(onLog, "onLog");
  return { input: copyOf(input, 0) as CircuitSignals, wasm, options, onLog };
}
