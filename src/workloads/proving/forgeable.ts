import { type KeyHeader, lacksContribution } from "../../groth16/formats/zkey.ts";

export const FORGEABLE = "the key has had no contribution since its setup, so anyone can forge " +
  "proofs under it; add one with `kiln groth16 zkey contribute`";

export function warnIfForgeable(
  name: string,
  header: KeyHeader,
  log: (line: string) => void,
): void {
  if (lacksContribution(header)) log(`warning: ${name}: ${FORGEABLE}`);
}
