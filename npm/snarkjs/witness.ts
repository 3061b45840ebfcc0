import { InputError } from "../../src/gpu/errors.ts";
import type { Witness } from "../../src/groth16/formats/wtns.ts";
import { Circuit } from "../../src/groth16/witness/circuit.ts";
import type { CircuitInput } from "../../src/groth16/witness/input.ts";
import { isRecord, MAX_JSON_DEPTH } from "../../src/io/exact_json.ts";
import { Cache } from "../../src/runtime/cache.ts";
import { reading } from "./artifacts.ts";
import type { CircuitSignals, ZKArtifact } from "./types.ts";

const circuits = new Cache<string, Circuit>({ capacity: 8 });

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
export function takeInput(input: CircuitSignals): CircuitInput {
  return copyOf(input, 0) as CircuitInput;
}

export async function calculateWitness(input: CircuitInput, wasm: ZKArtifact): Promise<Witness> {
  const circuit = await reading(wasm, "the .wasm", async (file) => {
    const compile = async (): Promise<Circuit> => await Circuit.load(await file.read(0, file.size));
    return await circuits.get(await file.digest(), compile);
  });
  return await circuit.witness(input);
}
