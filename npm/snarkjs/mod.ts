/**
 * The part of snarkjs's API that makes Groth16 keys and proofs, on the GPU.
 *
 * @module
 */
import { absent, refuse } from "./absent.ts";
import { kilnMember } from "./controls.ts";
import { offerGlobalCurves } from "./curves.ts";
import { callKeyMember, isKeyMember, keyOptionsIn } from "./key_members.ts";
import { type Group, type Members, membersOf } from "./members.ts";
import * as own from "./own.ts";
import { provingCalls } from "./proof_call.ts";
import { wantedProver } from "./settings.ts";
import type * as api from "./types.ts";

export { curves } from "./curves.ts";

offerGlobalCurves();

function keyMaking(group: Group): Members {
  return membersOf(group, (_, name, args) => {
    const member = `${group}.${name}`;
    if (!isKeyMember(member)) refuse(member);
    if (wantedProver(keyOptionsIn(member, args).prover) === "snarkjs") {
      refuse('the prover "snarkjs"');
    }
    return callKeyMember(member, args);
  });
}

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
export const zKey: api.KeyExports = { ...keyMaking("zKey"), ...own.zKey };
export const plonk: Members = absent("plonk");
export const fflonk: Members = absent("fflonk");
export const r1cs: api.R1cs = { ...absent("r1cs"), ...own.r1cs };
export const powersOfTau: Members = keyMaking("powersOfTau");
