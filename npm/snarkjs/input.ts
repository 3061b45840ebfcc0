import { InputError } from "../../src/gpu/errors.ts";
import { isRecord, MAX_JSON_DEPTH } from "../../src/io/exact_json.ts";
import type { CircuitSignals } from "./types.ts";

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

/**
 * Copies an input, which its owner may change while the call waits. Kiln's own API refuses three
 * things that snarkjs reads, and so this does: a number past 2^53, `""` for 0, and a `toString`.
 */
export function takeInput(input: CircuitSignals): CircuitSignals {
  return copyOf(input, 0) as CircuitSignals;
}
