/** What an application has asked for. */
import { requireInteger } from "../../src/gpu/errors.ts";
import { oneOf } from "../../src/io/input_errors.ts";
import { setting } from "./platform.ts";
import type { KilnSettings, ProofReport, ProverName } from "./types.ts";

const PROVERS = ["auto", "kiln", "snarkjs"] as const;

interface Shared {
  settings: KilnSettings;
  lastProof?: ProofReport;
}

/** On the global object, since `import` and `require` each load a copy of this module. */
export function shared(): Shared {
  return Object(globalThis)[Symbol.for("kiln.snarkjs")] ??= { settings: {} };
}

export function configure(settings: KilnSettings): void {
  if (settings.prover !== undefined) oneOf("prover", settings.prover, PROVERS);
  Object.assign(shared().settings, settings);
}

/** A call's own choice comes first, then the program's, then the environment's. */
export function wantedProver(own?: string): ProverName | "auto" {
  const chosen = own ?? shared().settings.prover;
  if (chosen !== undefined) return oneOf("prover", chosen, PROVERS);
  return oneOf("KILN_PROVER", setting("KILN_PROVER") || "auto", PROVERS);
}

/** The device memory for keys, if the user has chosen. */
export function memoryBudget(): number | undefined {
  const text = setting("KILN_MEMORY_MIB");
  if (!text) return undefined;
  requireInteger("KILN_MEMORY_MIB", Number(text), [1, 2 ** 24]);
  return Number(text) * 2 ** 20;
}
