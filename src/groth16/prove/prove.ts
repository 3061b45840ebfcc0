/**
 * The steps of every proof: read the key, fit it to the device (fitted_key.ts), upload it and run
 * its kernels (device_key.ts), then assemble the proof and verify it. `Prover` and the command do
 * all this on one thread. The pipeline, which the queue and the server use, runs the device's half
 * and the host's half in different Workers.
 */
import { decodeIntegers, SCALAR_BYTES } from "../../curves/bytes.ts";
import { HostCurve } from "../../curves/host/host_curve.ts";
import { DEVICE_ADVICE } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { among, CALLBACK, FLAG, type Rules, whole } from "../../gpu/options.ts";
import { CALL_RULES, type CallOptions, heed, reporter } from "../../gpu/progress.ts";
import { hostStep } from "../../gpu/trace.ts";
import { verifierPointsOf } from "../formats/key_points.ts";
import { proofJson, type ProofResult } from "../formats/proof_json.ts";
import { publicValues, requireWitnessFits, type Witness } from "../formats/wtns.ts";
import type { KeyHeader, ProvingKey } from "../formats/zkey.ts";
import { PairingCheck, type VerifierPoints } from "../verify/pairing_check.ts";
import { assemble, blind, type UnfinishedProof } from "./assemble.ts";
import { ProofError, STALE_KEY } from "./proof_error.ts";
import { FittedKey } from "./fitted_key.ts";

/**
 * Options of a {@linkcode Prover}, {@linkcode prove} and {@linkcode fullProve}. `onProgress` is told
 * in a few words what is about to be done, for showing to a person.
 */
export interface ProverOptions extends CallOptions<string> {
  /**
   * Whether each proof is verified before it is returned.
   *
   * @default true
   */
  readonly check?: boolean;
  /**
   * The device memory to stay within; a key that needs more is proved in slices. Less is used if
   * the device runs out.
   *
   * @default 2 ** 31
   */
  readonly memoryBytes?: number;
  /**
   * A {@linkcode Prover} keeps up to 16 multiples of each of the key's points, as far as
   * `memoryBytes` allows. It loads far more slowly, and then proves faster. A single proof ignores
   * it.
   *
   * @default false
   */
  readonly precompute?: boolean;
  /**
   * Told what is about to be done.
   *
   * @deprecated Use `onProgress`.
   */
  readonly onStage?: (stage: string) => void;
}

export const PROVER_RULES: Rules<ProverOptions> = {
  ...CALL_RULES,
  check: FLAG,
  memoryBytes: whole(0),
  // A pipeline's options may be given as they are. Its "earned" counts as true.
  precompute: among(true, false, "earned"),
  onStage: CALLBACK,
};

/** Says that a stage begins, unless the call has been aborted. */
export function enterStage(stage: string, options: ProverOptions): void {
  reporter(options, options.onStage)(stage);
}

/**
 * Proves under a key that is used once. Each step runs as soon as its part of the key is uploaded.
 *
 * Converted keys are not cached on disk: checking and converting the points is under a twentieth of
 * a single proof, and hashing the key to find its cache would not be free.
 */
export async function proveOnce(
  gpu: Gpu,
  { key, witness }: { key: ProvingKey; witness: Witness },
  options: ProverOptions,
): Promise<ProofResult> {
  enterStage("loading the key and proving", options);
  const host = new HostKey(key.header);
  requireWitnessFits(key.header, witness);
  const once = { memoryBytes: options.memoryBytes, keep: false, signal: options.signal };
  using device = await FittedKey.load(gpu, key, once);
  return await proveWith({ device, host }, witness, options);
}

/** Makes one proof under a key that is already loaded. */
export async function proveWith(
  { device, host }: { device: FittedKey; host: HostKey },
  witness: Witness,
  options: ProverOptions,
): Promise<ProofResult> {
  const { check = true, signal } = options;
  const { trace } = device.gpu;
  const signals = publicValues(host.header, witness);
  let finish: Finish | undefined;
  const begin = (): Finish =>
    finish ??= hostStep(trace, "preparing the check", () => host.begin(signals, { check }));
  const sums = await device.compute({ witness }, {
    signal,
    onStart: ({ sliced }) => sliced && enterStage("proving in slices", options),
    meanwhile({ sliced }): void {
      if (!sliced) enterStage("proving", options);
      begin();
    },
  });
  await heed(signal);
  if (check) enterStage("checking the proof", options);
  return hostStep(trace, "assembling and checking", () => begin()({ sums }));
}

/** Assembles, blinds and checks a proof, given its MSM results. */
type Finish = (sums: Omit<UnfinishedProof, "publicValues">) => ProofResult;

/** The host's half of the prover: from the MSM results to a verified proof. */
export class HostKey {
  readonly #points: VerifierPoints;
  #check: PairingCheck | undefined;

  constructor(readonly header: KeyHeader) {
    this.#points = verifierPointsOf(header);
  }

  /** Does the part of the check that depends only on the key, for callers with time to spare. */
  prepareCheck(): PairingCheck {
    return this.#check ??= new PairingCheck(this.#points);
  }

  /** Does the work that needs no MSM result, so that a caller can overlap it with the device's. */
  begin(publicValues: Uint8Array, { check = true }: { check?: boolean } = {}): Finish {
    const key = this.#points;
    const host = HostCurve.of(key.curve);
    const signals = decodeIntegers(publicValues, SCALAR_BYTES);
    const faultOf = check ? this.prepareCheck().forSignals(signals) : undefined;
    return (sums) => {
      const proof = blind(host, key, assemble(host, key, sums));
      const fault = faultOf?.(proof);
      if (fault) {
        throw new ProofError(
          `the proof failed its self-check (${fault}). Most likely ${STALE_KEY}. ` +
            "Or the witness does not satisfy the circuit, which `kiln groth16 wtns check` finds. " +
            `If neither, the key is damaged or the device computed wrongly: ${DEVICE_ADVICE}`,
        );
      }
      return { proof: proofJson(key.curve, proof), publicSignals: signals.map(String) };
    };
  }

  /** Assembles, blinds and verifies a proof in one call. */
  finish(unfinished: UnfinishedProof, options?: { check?: boolean }): ProofResult {
    return this.begin(unfinished.publicValues, options)(unfinished);
  }
}
