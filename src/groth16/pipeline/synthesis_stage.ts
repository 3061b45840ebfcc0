import { InputError } from "../../gpu/errors.ts";
import { sourceOf } from "../../io/sources.ts";
import { yieldToTails } from "../../runtime/scheduler/yield_gate.ts";
import { readWitness, requireWitnessFits, type Witness } from "../formats/wtns.ts";
import type { KeyHeader } from "../formats/zkey.ts";
import type { DeviceJob } from "../prove/job.ts";
import type { Circuit } from "../witness/circuit.ts";
import { parseCircuitInput } from "../witness/input.ts";
import type { SynthesisCall, WitnessSource } from "./calls.ts";
import type { HostMatrices } from "./host_products.ts";

/** What synthesis keeps of a key. */
export interface Synthesiser {
  readonly header: KeyHeader;
  readonly circuit?: Circuit;
  readonly matrices?: HostMatrices;
}

export async function witnessOf(
  source: WitnessSource,
  circuit: Circuit | undefined,
): Promise<Witness> {
  if ("witness" in source) return await readWitness(sourceOf(source.witness));
  if (!circuit) throw new InputError("an input needs a key that was loaded with its .wasm");
  const { input } = source;
  return await circuit.witness(typeof input === "string" ? parseCircuitInput(input) : input);
}

export async function synthesise(
  { header, circuit, matrices }: Synthesiser,
  { source, gate }: Omit<SynthesisCall, "key">,
): Promise<DeviceJob> {
  // A witness generator cannot be paused, so synthesis yields to the tail stage before starting it.
  yieldToTails(gate);
  const witness = await witnessOf(source, circuit);
  requireWitnessFits(header, witness);
  return { witness, products: matrices?.multiply(witness.values, () => yieldToTails(gate)) };
}
