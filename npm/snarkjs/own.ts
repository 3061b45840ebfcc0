/** Kiln's own answers to snarkjs's calls. */
import { decodeIntegers, SCALAR_BYTES } from "../../src/curves/bytes.ts";
import { InputError } from "../../src/gpu/errors.ts";
import { encodeWitness, readWitness, type Witness } from "../../src/groth16/formats/wtns.ts";
import { readProvingKey } from "../../src/groth16/formats/zkey.ts";
import { exportVerificationKey, solidityCallData } from "../../src/groth16/verify/exports.ts";
import { Verifier } from "../../src/groth16/verify/verify.ts";
import { Circuit } from "../../src/groth16/witness/circuit.ts";
import type { CircuitInput } from "../../src/groth16/witness/input.ts";
import { within } from "../../src/io/input_errors.ts";
import { Cache } from "../../src/runtime/cache.ts";
import { Slots } from "../../src/runtime/scheduler/slots.ts";
import { reading, writeArtifact } from "./artifacts.ts";
import { device } from "./device.ts";
import { takeInput } from "./input.ts";
import type { ProofCall } from "./proof_call.ts";
import type { Urgency } from "./prover_device.ts";
import type * as api from "./types.ts";

// Calls take turns, so that a thousand at once hold one witness and one key between them.
const proving = new Slots(1);
const calculating = new Slots(1);
const circuits = new Cache<string, Circuit>({ capacity: 8 });
const verifiers = new Cache<string, Verifier>({ capacity: 32 });

async function calculateWitness(
  input: api.CircuitSignals,
  wasm: api.ZKArtifact,
  signal?: AbortSignal,
): Promise<Witness> {
  const circuit = await reading(wasm, { role: "the .wasm", signal }, async (file) => {
    const compile = async (): Promise<Circuit> => await Circuit.load(await file.read(0, file.size));
    return await circuits.get(await file.digest(), compile);
  });
  return await circuit.witness(input as CircuitInput);
}

/** Also gives the seconds that it took, without the wait for its turn. */
export async function prove(call: ProofCall): Promise<[api.ProofAndSignals, seconds: number]> {
  const { origin, signal } = call;
  using _turn = await proving.take(signal);
  const start = performance.now();
  if ("input" in origin) call.progress("computing the witness");
  const witness = "input" in origin
    ? await calculateWitness(origin.input, origin.wasm, signal)
    : await reading(origin.witness, { role: "the witness", signal }, readWitness);
  const onStage = (stage: string): void => {
    call.extras.logger?.debug?.(stage);
    call.progress(stage);
  };
  const result = await reading(call.zkey, { role: "the .zkey", signal }, (zkey) => {
    signal?.throwIfAborted();
    // A key in slices is read throughout its proof, which can so be stopped.
    const read: typeof zkey.read = async (
      ...range
    ) => (signal?.throwIfAborted(), await zkey.read(...range));
    return device().prove({ zkey: { ...zkey, read }, witness, onStage });
  });
  return [result as api.ProofAndSignals, (performance.now() - start) / 1000];
}

export async function load(zkey: api.ZKArtifact, urgency?: Urgency): Promise<void> {
  using _turn = await proving.take();
  await reading(zkey, { role: "the .zkey" }, (file) => device(urgency).load(file));
}

/** snarkjs reads only the points of a proof, and applications fill in the rest with anything. */
function pointsOf(proof: Partial<api.Groth16Proof>): object {
  const { pi_a, pi_b, pi_c } = Object(proof);
  return { pi_a, pi_b, pi_c };
}

function verifierOf(key: unknown): Promise<Verifier> {
  const text = JSON.stringify(key, (_, each) => typeof each === "bigint" ? String(each) : each);
  return within(
    "the verification key",
    () => verifiers.get(text, () => new Verifier({ ...Object(key), nPublic: undefined })),
  );
}

export const groth16: Omit<api.Groth16, "prove" | "fullProve"> = {
  async verify(key, publicSignals, proof, logger): Promise<boolean> {
    const fault = await (await verifierOf(key)).findFault(
      { name: "the public signals", json: publicSignals },
      { name: "the proof", json: pointsOf(proof) },
    ).catch((error: unknown) => {
      if (error instanceof InputError) return error.message;
      throw error;
    });
    if (fault === undefined) logger?.info?.("OK!");
    else logger?.error?.(`Invalid proof: ${fault}`);
    return fault === undefined;
  },

  exportSolidityCallData: (proof, publicSignals) =>
    solidityCallData(
      { name: "the proof", json: pointsOf(proof) },
      { name: "the public signals", json: publicSignals },
    ),
};

export const wtns: api.Wtns = {
  async calculate(signals, wasm, output): Promise<void> {
    const input = takeInput(signals);
    using _turn = await calculating.take();
    await writeArtifact(output, encodeWitness(await calculateWitness(input, wasm)));
  },

  async exportJson(witness): Promise<bigint[]> {
    const { values } = await reading(witness, { role: "the witness" }, readWitness);
    return decodeIntegers(values, SCALAR_BYTES);
  },
};

export const zKey: api.ZKey = {
  exportVerificationKey: (zkey) =>
    reading(zkey, { role: "the .zkey" }, async (file) => {
      const { header } = await readProvingKey(file);
      return exportVerificationKey(header) as api.Groth16VerificationKey;
    }),
};
