/**
 * The part of snarkjs's API that applications call at run time, proved on the GPU.
 *
 * @module
 */
import { absent, refuse } from "./absent.ts";
import { kilnMember } from "./controls.ts";
import { offerGlobalCurves } from "./curves.ts";
import type { Members } from "./members.ts";
import * as own from "./own.ts";
import { provingCalls } from "./proof_call.ts";
import type * as api from "./types.ts";

export { curves } from "./curves.ts";

offerGlobalCurves();

export const groth16: api.Groth16 = {
  ...own.groth16,
  ...provingCalls(async (call) => {
    if (call.wanted === "snarkjs") refuse('the prover "snarkjs"');
    const [result] = await own.prove(call);
    call.report("kiln", "this package has no other");
    return result;
  }),
};

export const kiln: api.Kiln = kilnMember((zkey) => own.load(zkey));
export const wtns: api.Wtns = { ...absent("wtns"), ...own.wtns };
export const zKey: api.ZKey = { ...absent("zKey"), ...own.zKey };
export const plonk: Members = absent("plonk");
export const fflonk: Members = absent("fflonk");
export const r1cs: api.R1cs = { ...absent("r1cs"), ...own.r1cs };
export const powersOfTau: Members = absent("powersOfTau");
