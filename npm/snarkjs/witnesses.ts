/** Kiln's witnesses. It is apart from own.ts so that a page can compute one without the verifier. */
import { encodeWitness, type Witness } from "../../src/groth16/formats/wtns.ts";
import { Circuit } from "../../src/groth16/witness/circuit.ts";
import type { CircuitInput } from "../../src/groth16/witness/input.ts";
import { Cache } from "../../src/runtime/cache.ts";
import { Slots } from "../../src/runtime/scheduler/slots.ts";
import { reading } from "./artifacts.ts";
import type { WitnessOrder } from "./input.ts";

// Calls take turns, so that a thousand at once hold one generator's memory between them.
const calculating = new Slots(1);
const circuits = new Cache<string, Circuit>({ capacity: 8 });
/** A proof that is handed from one side to the other must not run the circuit, and log, twice. */
const calculated = new WeakMap<WitnessOrder, Promise<Witness>>();

async function calculate(
  { input, wasm, onLog }: WitnessOrder,
  signal?: AbortSignal,
): Promise<Witness> {
  using _turn = await calculating.take(signal);
  const circuit = await reading(wasm, { role: "the .wasm", signal }, async (file) => {
    const compile = async (): Promise<Circuit> => await Circuit.load(await file.read(0, file.size));
    return await circuits.get(await file.digest(), compile);
  });
  return await circuit.witness(input as CircuitInput, { onLog });
}

export function witnessOf(order: WitnessOrder, signal?: AbortSignal): Promise<Witness> {
  if (!calculated.has(order)) calculated.set(order, calculate(order, signal));
  return calculated.get(order)!;
}

export async function witnessFileOf(
  order: WitnessOrder,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  return encodeWitness(await witnessOf(order, signal));
}
