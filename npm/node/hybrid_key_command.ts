/** The hybrid command's actions that make or check a key or powers of tau. */
import { statSync } from "node:fs";
import process from "node:process";
import { messageOf } from "../../src/gpu/errors.ts";
import { askOnStdin } from "../../tasks/lib/prompt.ts";
import type { Action, ActionCall } from "../../tasks/proving/actions.ts";
import { type Choice, snarkjs } from "../hybrid/choice.ts";
import { chooseForKeys } from "../hybrid/key_choice.ts";
import { tell } from "../hybrid/proving.ts";
import type { KeyMember } from "../snarkjs/key_members.ts";
import { wantedProver } from "../snarkjs/settings.ts";
import { releaseStdin } from "./deno.ts";
import { device } from "./device.ts";

/** The call that each action stands for, whose first arguments are the same. */
export const KEY_ACTIONS: Partial<Record<Action, KeyMember>> = {
  "setup": "zKey.newZKey",
  "zkey contribute": "zKey.contribute",
  "zkey beacon": "zKey.beacon",
  "zkey verify": "zKey.verifyFromR1cs",
  "zkey verify init": "zKey.verifyFromInit",
  "powersoftau new": "powersOfTau.newAccumulator",
  "powersoftau contribute": "powersOfTau.contribute",
  "powersoftau prepare phase2": "powersOfTau.preparePhase2",
};

const STOP_SIGNALS = ["SIGINT", "SIGTERM"];

async function runKiln(call: ActionCall): Promise<number> {
  return await (await import("../../tasks/proving/key_actions.ts")).runKeyAction(call);
}

/** A pipe can be read only once, so Kiln could not hand it on. */
function isSpecial(path: string): boolean {
  try {
    return !statSync(path).isFile();
  } catch {
    return false;
  }
}

/** It is read before either side runs, so that snarkjs has it if Kiln fails. */
async function withEntropy(call: ActionCall): Promise<ActionCall> {
  if (!call.action.endsWith("contribute") || call.flags.entropy) return call;
  const line = await askOnStdin(new AbortController().signal)("Enter a random text. (Entropy): ");
  releaseStdin();
  // snarkjs would ask again for an empty one. Both sides add the system's randomness to any.
  const entropy = line || "none";
  // This changes only what snarkjs will parse, and not what a list of processes shows.
  process.argv.push(`--entropy=${entropy}`);
  return { ...call, flags: { ...call.flags, entropy } };
}

/** Kiln's exit status, or why the command is for snarkjs after all. */
async function tryKiln(call: ActionCall): Promise<number | Choice> {
  let stopped = false;
  const onStop = (): void => void (stopped = true);
  for (const name of STOP_SIGNALS) process.on(name, onStop);
  try {
    const status = await runKiln(call);
    return status === 0 || stopped ? status : snarkjs("Kiln found the key invalid");
  } catch (error) {
    if (stopped) throw error;
    return snarkjs(`Kiln failed: ${messageOf(error)}`);
  } finally {
    for (const name of STOP_SIGNALS) process.off(name, onStop);
  }
}

/** Gives the exit status, or nothing if the command is for snarkjs to run. */
export async function divideKeyAction(call: ActionCall): Promise<number | undefined> {
  const { action, paths } = call;
  const wanted = wantedProver();
  if (wanted !== "auto") return wanted === "kiln" ? await runKiln(call) : undefined;
  const choice = paths.some(isSpecial)
    ? snarkjs("an argument is no plain file")
    : await chooseForKeys(KEY_ACTIONS[action]!, paths, { kiln: device() });
  const outcome = choice.prover === "kiln" ? await tryKiln(await withEntropy(call)) : choice;
  if (typeof outcome !== "number") return void tell(outcome, { deed: `runs ${action}` });
  if (outcome === 0) tell(choice, { deed: `ran ${action}` });
  return outcome;
}
