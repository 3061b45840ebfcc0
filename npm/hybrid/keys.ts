/**
 * Hands each call that makes or checks a key to the faster side, and to snarkjs if Kiln then fails.
 * Kiln leaves no output when it fails, and an abort is never handed on. While snarkjs runs there is
 * no progress, a signal rejects the call but does not stop the writing, and a failure may leave the
 * output empty or cut short.
 */
import { messageOf } from "../../src/gpu/errors.ts";
import { device } from "../snarkjs/device.ts";
import { callKeyMember, type KeyMember, keyOptionsIn, LOGGER_AT } from "../snarkjs/key_members.ts";
import { abortable } from "../snarkjs/proof_call.ts";
import { wantedProver } from "../snarkjs/settings.ts";
import type * as api from "../snarkjs/types.ts";
import { type Choice, snarkjs } from "./choice.ts";
import { chooseForKeys } from "./key_choice.ts";
import { callOriginal, leaveCurves } from "./original.ts";
import { tell } from "./proving.ts";

const ENTROPY_AT = 3;

/** Kiln's result, or why there is none. A key that it finds invalid is for snarkjs to judge. */
async function tryKiln(
  member: KeyMember,
  args: readonly unknown[],
): Promise<{ result: unknown } | Choice> {
  const [at, options] = [LOGGER_AT[member], keyOptionsIn(member, args)];
  const given = args[at] as api.Logger | null | undefined;
  let fault = "";
  const logger: api.Logger = {
    debug: (text) => given?.debug?.(text),
    info: (text) => given?.info?.(text),
    error: (text) => fault = text,
  };
  try {
    const leading = Array.from({ length: at }, (_, i) => args[i]);
    const result = await callKeyMember(member, [...leading, logger, options]);
    return result === false ? snarkjs(`Kiln's verdict was ${fault}`) : { result };
  } catch (error) {
    options.signal?.throwIfAborted();
    return snarkjs(`Kiln failed: ${messageOf(error)}`);
  }
}

export async function answerKeyMember(
  member: KeyMember,
  args: readonly unknown[],
): Promise<unknown> {
  const { signal, prover } = keyOptionsIn(member, args);
  const bySnarkjs = (): Promise<unknown> => {
    const [group, name] = member.split(".") as ["zKey" | "powersOfTau", string];
    const itsOwn = args.slice(0, LOGGER_AT[member] + 1);
    return abortable(signal, async () => await callOriginal(group, name, itsOwn));
  };
  const wanted = wantedProver(prover);
  if (wanted === "snarkjs") return await bySnarkjs();
  if (wanted === "kiln") return await callKeyMember(member, args).finally(leaveCurves);

  const choice = member.endsWith(".contribute") && !args[ENTROPY_AT]
    ? snarkjs("no entropy was given, and only snarkjs asks for it")
    : await abortable(signal, () => chooseForKeys(member, args, { kiln: device(), signal }));
  const outcome = choice.prover === "kiln" ? await tryKiln(member, args) : choice;
  if ("result" in outcome) {
    leaveCurves();
    tell(choice, { deed: `ran ${member}` });
    return outcome.result;
  }
  tell(outcome, { deed: `runs ${member}` });
  return await bySnarkjs();
}
