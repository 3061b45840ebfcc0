/** The members of snarkjs that Kiln does not have. They exist, so that importing one is no error. */
import { UsageError } from "../../src/gpu/errors.ts";

export function refuse(name: string): never {
  throw new UsageError(
    `${name} is not part of Kiln, which stands in for snarkjs here. Kiln only makes and verifies ` +
      "Groth16 proofs; limit the override to the dependencies that do no more",
  );
}

/** `names` are separated by spaces. */
export function absent(group: string, names: string): Record<string, () => never> {
  return Object.fromEntries(
    names.split(" ").map((name) => [name, () => refuse(`${group}.${name}`)]),
  );
}
