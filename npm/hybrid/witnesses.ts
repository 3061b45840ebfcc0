/**
 * Kiln computes the witness whoever proves, so that an input means one thing, and `log()` goes to
 * one place. What Kiln refuses goes to snarkjs, whose errors applications look for.
 */
import { InputError } from "../../src/gpu/errors.ts";
import { type CircuitInput, flattenInput } from "../../src/groth16/witness/input.ts";
import type { WitnessOrder } from "../snarkjs/input.ts";
import type { ProverName } from "../snarkjs/types.ts";

export function unlessRefused(error: unknown): undefined {
  if (!(error instanceof InputError)) throw error;
}

/**
 * Kiln's `.wtns`, or nothing if it is for snarkjs to compute: when Kiln refuses the input, or when
 * snarkjs is insisted on and `log()` is not wanted.
 */
export async function witnessByKiln(
  order: WitnessOrder,
  { wanted, signal }: { wanted: ProverName | "auto"; signal?: AbortSignal },
): Promise<Uint8Array | undefined> {
  if (wanted === "snarkjs" && !order.onLog) return undefined;
  const making = (await import("../snarkjs/witnesses.ts")).witnessFileOf(order, signal);
  return await (wanted === "kiln" ? making : making.catch(unlessRefused));
}

/** The input as Kiln reads it, in the form that snarkjs takes: a bus becomes a signal for each field. */
export function inputForOriginal({ input }: WitnessOrder): object {
  try {
    return Object.fromEntries(flattenInput(input as CircuitInput));
  } catch (error) {
    return unlessRefused(error) ?? input;
  }
}
