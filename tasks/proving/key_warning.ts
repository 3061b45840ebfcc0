/** Warns of a key that has come straight from the set-up. */
import {
  lacksContribution,
  type ProvingKey,
  readProvingKey,
} from "../../src/groth16/formats/zkey.ts";
import { jsonLacksContribution } from "../../src/groth16/verify/contribution.ts";
import { within } from "../../src/io/input_errors.ts";
import type { ByteSource } from "../../src/io/sources.ts";
import { tell } from "../lib/terminal.ts";

function warn(path: string, cure: string): void {
  tell(
    `warning: ${path}: this key has had no contribution since its setup, so anyone can forge ` +
      `proofs under it. Unless it is only for tests, run "zkey contribute" on ${cure}.`,
  );
}

export async function readKeyAndWarn(path: string, file: ByteSource): Promise<ProvingKey> {
  const key = await within(path, () => readProvingKey(file));
  if (lacksContribution(key.header)) warn(path, "it, and use the new key");
  return key;
}

export function warnOfVerificationKey(path: string, json: unknown): void {
  if (jsonLacksContribution(json)) warn(path, "its .zkey, and export the new key");
}
