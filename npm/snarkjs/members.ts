/** What snarkjs 0.7.6 exports, but for `groth16.prove` and `fullProve`. */
const PROTOCOL = "exportSolidityCallData fullProve prove setup verify";

const MEMBERS = {
  curves: "getCurveFromName getCurveFromQ getCurveFromR",
  fflonk: `${PROTOCOL} exportSolidityVerifier`,
  groth16: "exportSolidityCallData verify",
  plonk: PROTOCOL,
  powersOfTau: "beacon challengeContribute contribute convert exportChallenge exportJson " +
    "importResponse newAccumulator preparePhase2 truncate verify",
  r1cs: "exportJson info print",
  wtns: "calculate check debug exportJson",
  zKey: "beacon bellmanContribute contribute exportBellman exportJson exportSolidityVerifier " +
    "exportVerificationKey importBellman newZKey verifyFromInit verifyFromR1cs",
};

export type Group = keyof typeof MEMBERS;
export type Members = Record<string, (...args: unknown[]) => unknown>;

/** A group whose every member calls `answer`. */
export function membersOf(
  group: Group,
  answer: (group: Group, name: string, args: unknown[]) => unknown,
): Members {
  return Object.fromEntries(
    MEMBERS[group].split(" ").map((
      name,
    ) => [name, (...args: unknown[]) => answer(group, name, args)]),
  );
}
