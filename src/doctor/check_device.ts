import type { Gpu } from "../gpu/gpu.ts";
import { among, CALLBACK, checkOptions, listOf, type Rule, type Rules } from "../gpu/options.ts";
import { CALL_RULES, type CallOptions, heed, reporter } from "../gpu/progress.ts";
import { attempt, type CheckFamily, type CheckOutcome } from "./checks/check.ts";
import { chosenChecks } from "./checks/every_check.ts";

/** Options of {@linkcode checkDevice}. `onProgress` is told each check's name before it runs. */
export interface CheckOptions extends CallOptions<string> {
  /**
   * The families to check.
   *
   * @default every family
   */
  readonly only?: readonly CheckFamily[];
  /**
   * Told the name of each check before it runs.
   *
   * @deprecated Use `onProgress`.
   */
  readonly onStart?: (name: string) => void;
}

export const FAMILY_LIST: Rule = listOf(
  among("runtime", "search", "othello", "curves", "groth16", "oracle"),
);

const RULES: Rules<CheckOptions> = { ...CALL_RULES, only: FAMILY_LIST, onStart: CALLBACK };

/**
 * Checks each kernel family against a known answer. A failure is an outcome, and is not thrown.
 *
 * @param gpu The device to check.
 * @param options The families to check, and progress.
 * @throws {InputError} when `only` names an unknown family.
 */
export async function* checkDevice(
  gpu: Gpu,
  options: CheckOptions = {},
): AsyncGenerator<CheckOutcome, void, undefined> {
  options = checkOptions(options, RULES);
  const report = reporter(options, options.onStart);
  for (const check of chosenChecks(options.only)) {
    await heed(options.signal);
    report(check.name);
    yield await attempt(() => gpu, check);
  }
}
