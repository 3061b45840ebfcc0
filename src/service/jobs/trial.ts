/**
 * Makes a trial proof to detect a key that does not match its witness generator. A `.zkey` lacks
 * the C matrix, so the constraints cannot be checked directly.
 */
import { InputError } from "../../gpu/errors.ts";
import type { WitnessSource } from "../../groth16/pipeline/calls.ts";
import { ProofError, STALE_KEY } from "../../groth16/prove/proof_error.ts";
import { within } from "../../io/input_errors.ts";
import type { BackendParts, ProveNow } from "./backend.ts";
import type { ServedCircuit } from "./circuits.ts";

/** Nobody asked for a proof of a made-up input, so it must not hold up the start for long. */
const MAX_GUESSED_ROWS = 1 << 16;

export async function tryCircuit(
  circuit: ServedCircuit,
  prove: ProveNow | undefined,
  { config, verifiers, log }: BackendParts,
): Promise<void> {
  const { paths, header, probe, sampleInput, verificationKey } = circuit;
  if (!prove) {
    if (paths.sample_input) log(`warning: ${paths.sample_input} is not tried without a device`);
    return;
  }
  const proves = async (source: WitnessSource): Promise<boolean> => {
    try {
      const text = JSON.stringify(await prove(source));
      return config.check || !await verifiers.findFault(verificationKey, text);
    } catch (error) {
      if (error instanceof ProofError) return false;
      throw error;
    }
  };
  const failure = (input: string): string =>
    `${paths.zkey}: a trial proof of ${input} with ${paths.wasm} is invalid. Most likely ${STALE_KEY}`;

  if (sampleInput !== undefined) {
    if (await within(paths.sample_input!, () => proves({ input: sampleInput }))) return;
    throw new InputError(failure(paths.sample_input!));
  }
  if (header.domainSize > MAX_GUESSED_ROWS) return;
  const witness = await probe?.guessWitness(header).catch(() => undefined);
  // Only a warning: a generator that was compiled without its assertions accepts false inputs.
  if (witness && !await within(paths.wasm!, () => proves({ witness }))) {
    log(`warning: ${failure("a made-up input")}`);
  }
}
