import type { Gpu } from "../gpu/gpu.ts";
import { oneOf } from "../io/input_errors.ts";
import { attempt, type Check, type CheckFamily, type CheckOutcome } from "./checks/check.ts";

/** Options of {@linkcode checkDevice}. */
export interface CheckOptions {
  /** The families to check, by default all. */
  readonly only?: readonly CheckFamily[];
  /** Told the name of each check before it runs. */
  readonly onStart?: (name: string) => void;
}

export async function chosenChecks(only?: readonly CheckFamily[]): Promise<Check[]> {
  // Imported late, because the checks hold samples and every workload's code.
  const { FAMILIES } = await import("./checks/every_check.ts");
  const all = Object.keys(FAMILIES) as CheckFamily[];
  return (only?.map((name) => oneOf("a family", name, all)) ?? all).flatMap((name) =>
    FAMILIES[name]
  );
}

/**
 * Checks each kernel family against a known answer. A failure is an outcome, and is not thrown.
 *
 * @param gpu The device to check.
 * @param options The families to check, and progress.
 * @throws {InputError} when `only` names an unknown family.
 */
export async function* checkDevice(
  gpu: Gpu,
  { only, onStart }: CheckOptions = {},
): AsyncGenerator<CheckOutcome, void, undefined> {
  for (const check of await chosenChecks(only)) {
    onStart?.(check.name);
    yield await attempt(() => gpu, check);
  }
}
