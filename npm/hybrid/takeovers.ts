/** The calls besides proofs that Kiln answers even when it is not insisted on. */
import { writeArtifact } from "../snarkjs/artifacts.ts";
import { orderWitness, type WitnessOrder } from "../snarkjs/input.ts";
import { wantedProver } from "../snarkjs/settings.ts";
import type * as api from "../snarkjs/types.ts";
import { callOriginal, leaveCurves } from "./original.ts";
import { converted } from "./proving.ts";
import { inputForOriginal, unlessRefused, witnessByKiln } from "./witnesses.ts";

/** Always Kiln's: snarkjs accepts a list of signals that is too short, and points of other forms. */
export const verify: api.Groth16["verify"] = async (key, ...rest) => {
  const valid = await (await import("../snarkjs/own.ts")).groth16.verify(key, ...rest);
  leaveCurves();
  return valid;
};

/** Into memory, since snarkjs empties a file before it looks at the input. */
async function witnessBySnarkjs(order: WitnessOrder): Promise<Uint8Array> {
  const [wasm, file] = [await converted(order.wasm, "\0asm"), { type: "mem" } as api.MemoryFile];
  await callOriginal("wtns", "calculate", [inputForOriginal(order), wasm, file, order.options]);
  return file.data as Uint8Array;
}

export const calculate: api.Wtns["calculate"] = async (input, wasm, output, options) => {
  const order = orderWitness(input, wasm, options);
  const bytes = await witnessByKiln(order, { wanted: wantedProver() });
  await writeArtifact(output, bytes ?? await witnessBySnarkjs(order));
};

export const check: api.Wtns["check"] = async (r1cs, witness, logger, options) => {
  const wanted = wantedProver();
  if (wanted !== "snarkjs") {
    const own = await import("../snarkjs/constraints.ts");
    const checking = own.check(r1cs, witness, logger, options);
    const satisfied = await (wanted === "kiln" ? checking : checking.catch(unlessRefused));
    leaveCurves();
    if (satisfied !== undefined) return satisfied;
  }
  const files = [await converted(r1cs, "r1cs"), await converted(witness, "wtns")];
  return await callOriginal("wtns", "check", [...files, logger]) as boolean;
};
