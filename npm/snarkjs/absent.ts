/** The members of snarkjs that Kiln does not have. They exist, so that importing one is no error. */
import { UsageError } from "../../src/gpu/errors.ts";
import { type Group, type Members, membersOf } from "./members.ts";

export function refuse(name: string): never {
  throw new UsageError(
    `${name} is not part of Kiln, which stands in for snarkjs here. Kiln has only Groth16's keys ` +
      "and proofs; use kiln-snarkjs-hybrid.tgz, which hands the rest to snarkjs",
  );
}

export function absent(group: Group): Members {
  return membersOf(group, (_, name) => refuse(`${group}.${name}`));
}
