/**
 * All of snarkjs's API. Groth16 keys and proofs go to Kiln where that is faster, witnesses and the
 * verification of proofs are Kiln's, and the rest is snarkjs's.
 *
 * @module
 */
import { kilnMember } from "../snarkjs/controls.ts";
import { isKeyMember } from "../snarkjs/key_members.ts";
import { type Group, type Members, membersOf } from "../snarkjs/members.ts";
import { provingCalls } from "../snarkjs/proof_call.ts";
import { wantedProver } from "../snarkjs/settings.ts";
import type * as api from "../snarkjs/types.ts";
import { callOriginal } from "./original.ts";
import { converted, prepare, prove } from "./proving.ts";
import { calculate, check, verify } from "./takeovers.ts";
import { followPointers } from "./templates.ts";

type Adapter = (args: unknown[]) => Promise<unknown[]>;

const converting = (at: number, magic: Parameters<typeof converted>[1]): Adapter => async (args) =>
  await Promise.all(
    args.map((each, i) => i === at ? converted(each as api.ZKArtifact, magic) : each),
  );

const withTemplates: Adapter = ([first, templates, ...rest]) =>
  Promise.resolve().then(() => [first, followPointers(templates), ...rest]);

/** The members that Kiln has too, or whose arguments snarkjs would not understand as they are. */
const ADAPTERS: Readonly<Record<string, Adapter | undefined>> = {
  "r1cs.info": converting(0, "r1cs"),
  "wtns.exportJson": converting(0, "wtns"),
  "zKey.exportVerificationKey": converting(0, "zkey"),
  "zKey.exportSolidityVerifier": withTemplates,
  "fflonk.exportSolidityVerifier": withTemplates,
};

/** They take no device, but an application that insists on Kiln should not have to load snarkjs. */
const KILNS_TOO = [
  "groth16.exportSolidityCallData",
  "wtns.exportJson",
];

function answer(group: Group, name: string, args: unknown[]): unknown {
  const member = `${group}.${name}`;
  if (isKeyMember(member)) {
    return import("./keys.ts").then(({ answerKeyMember }) => answerKeyMember(member, args));
  }
  if (KILNS_TOO.includes(member) && wantedProver() === "kiln") {
    return import("../snarkjs/own.ts").then((own) => Object(own)[group][name](...args));
  }
  const adapt = ADAPTERS[member];
  if (!adapt) return callOriginal(group, name, args);
  return adapt(args).then((adapted) => callOriginal(group, name, adapted));
}

export const groth16: Pick<api.Groth16, "prove" | "fullProve" | "verify"> = {
  ...membersOf("groth16", answer),
  ...provingCalls(prove),
  verify,
};
export const kiln: api.Kiln = kilnMember(prepare);
export const curves: Members = membersOf("curves", answer);
export const fflonk: Members = membersOf("fflonk", answer);
export const plonk: Members = membersOf("plonk", answer);
export const powersOfTau: Members = membersOf("powersOfTau", answer);
export const r1cs: Members = membersOf("r1cs", answer);
export const wtns: Pick<api.Wtns, "calculate" | "check"> = {
  ...membersOf("wtns", answer),
  calculate,
  check,
};
export const zKey: Members = membersOf("zKey", answer);
