/** The members of snarkjs that make or check a key or powers of tau, and that Kiln has too. */
import { importKeys } from "./import_keys.ts";
import type * as api from "./types.ts";

export type KeyMember = `zKey.${keyof api.KeyMaking}` | `powersOfTau.${keyof api.PowersOfTau}`;

/** The place of each one's logger among its arguments. Kiln's options follow it. */
export const LOGGER_AT: Readonly<Record<KeyMember, number>> = {
  "zKey.newZKey": 3,
  "zKey.contribute": 4,
  "zKey.beacon": 5,
  "zKey.verifyFromR1cs": 3,
  "zKey.verifyFromInit": 3,
  "powersOfTau.newAccumulator": 3,
  "powersOfTau.contribute": 4,
  "powersOfTau.preparePhase2": 2,
};

export function isKeyMember(member: string): member is KeyMember {
  return Object.hasOwn(LOGGER_AT, member);
}

export function keyOptionsIn(member: KeyMember, args: readonly unknown[]): api.KeyOptions {
  return Object(args[LOGGER_AT[member] + 1]);
}

export async function callKeyMember(member: KeyMember, args: readonly unknown[]): Promise<unknown> {
  const [group, name] = member.split(".");
  return await Object(await importKeys())[group][name](...args);
}
