/** One call of `prove` or `fullProve`, whoever answers it: its signal, its progress and its report. */
import { untilAborted } from "../../src/gpu/progress.ts";
import { orderWitness, type WitnessOrder } from "./input.ts";
import { shared, wantedProver } from "./settings.ts";
import type * as api from "./types.ts";

/** Roughly how much of a proof's time has passed when each of Kiln's or snarkjs's stages begins. */
const FRACTIONS: Readonly<Record<string, number>> = {
  "computing the witness": 0,
  "loading the key": 0.1,
  "proving": 0.2,
  "proving in slices": 0.2,
  "checking the proof": 0.95,
  "Reading Wtns": 0.1,
  "Building ABC": 0.15,
  "Join ABC": 0.3,
  "Reading A Points": 0.35,
  "Reading B1 Points": 0.45,
  "Reading B2 Points": 0.55,
  "Reading C Points": 0.75,
  "Reading H Points": 0.85,
  "done": 1,
};

export type WitnessOrigin = { readonly witness: api.ZKArtifact } | WitnessOrder;

export class ProofCall {
  readonly wanted: api.ProverName | "auto";
  readonly signal: AbortSignal | undefined;
  readonly #start = performance.now();

  constructor(
    readonly zkey: api.ZKArtifact,
    readonly origin: WitnessOrigin,
    readonly extras: { readonly logger?: api.Logger | null; readonly options: api.ProofOptions },
  ) {
    this.wanted = wantedProver(extras.options.prover);
    this.signal = extras.options.signal;
  }

  progress(stage: string): void {
    if (this.signal?.aborted || !Object.hasOwn(FRACTIONS, stage)) return;
    this.extras.options.onProgress?.({ stage, fraction: FRACTIONS[stage] });
  }

  report(prover: api.ProverName, reason: string): void {
    if (this.signal?.aborted) return;
    const report = { prover, reason, seconds: (performance.now() - this.#start) / 1000 };
    shared().lastProof = report;
    this.progress("done");
    (this.extras.options.onProof ?? shared().settings.onProof)?.(report);
  }
}

/** Rejects as soon as the signal aborts. The work goes on until it next looks at the signal. */
export async function abortable<T>(
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  return await untilAborted(work(), signal);
}

/** snarkjs's two ways to ask for a proof. */
export function provingCalls(
  answer: (call: ProofCall) => Promise<api.ProofAndSignals>,
): Pick<api.Groth16, "prove" | "fullProve"> {
  const run = (call: ProofCall): Promise<api.ProofAndSignals> =>
    abortable(call.signal, () => answer(call));
  return {
    prove: async (zkey, witness, logger, options) =>
      await run(new ProofCall(zkey, { witness }, { logger, options: { ...options } })),

    async fullProve(
      signals,
      wasm,
      zkey,
      logger,
      witnessOptions,
      proverOptions,
    ): Promise<api.ProofAndSignals> {
      const { onLog } = Object(proverOptions);
      const origin = orderWitness(
        signals,
        wasm,
        onLog ? { onLog, ...witnessOptions } : witnessOptions,
      );
      const { signal } = Object(witnessOptions);
      return await run(
        new ProofCall(zkey, origin, { logger, options: { signal, ...proverOptions } }),
      );
    },
  };
}
