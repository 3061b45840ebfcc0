/** Kiln's own answers to snarkjs's calls. */
import { decodeIntegers, SCALAR_BYTES } from "../../src/curves/bytes.ts";
import { InputError } from "../../src/gpu/errors.ts";
import { readWitness } from "../../src/groth16/formats/wtns.ts";
import { readProvingKey } from "../../src/groth16/formats/zkey.ts";
import { solidityVerifierOf } from "../../src/groth16/verify/contract.ts";
import { needsContribution } from "../../src/groth16/verify/contribution.ts";
import { exportVerificationKey, solidityCallData } from "../../src/groth16/verify/exports.ts";
import { Verifier } from "../../src/groth16/verify/verify.ts";
import { within } from "../../src/io/input_errors.ts";
import { Cache } from "../../src/runtime/cache.ts";
import { Slots } from "../../src/runtime/scheduler/slots.ts";
import { reading, writeArtifact } from "./artifacts.ts";
import { check, info } from "./constraints.ts";
import { device } from "./device.ts";
import { orderWitness } from "./input.ts";
import type { ProofCall } from "./proof_call.ts";
import type { Urgency } from "./prover_device.ts";
import { requireReplaceable } from "./templates.ts";
import type * as api from "./types.ts";
import { witnessFileOf, witnessOf } from "./witnesses.ts";

// Calls take turns, so that a thousand at once hold one witness and one key between them.
const proving = new Slots(1);
const verifiers = new Cache<string, Verifier>({ capacity: 32 });

/** Also gives the seconds that it took, without the wait for its turn. */
export async function prove(call: ProofCall): Promise<[api.ProofAndSignals, seconds: number]> {
  const { origin, signal } = call;
  using _turn = await proving.take(signal);
  const start = performance.now();
  if ("input" in origin) call.progress("computing the witness");
  const witness = "input" in origin
    ? await witnessOf(origin, signal)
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

  exportSolidityCallData: (proof, publicSignals, options) =>
    solidityCallData(
      { name: "the proof", json: pointsOf(proof) },
      { name: "the public signals", json: publicSignals },
      { eip2537: options?.eip2537 },
    ),
};

export const wtns: api.Wtns = {
  calculate: async (input, wasm, output, options) =>
    await writeArtifact(output, await witnessFileOf(orderWitness(input, wasm, options))),

  check,

  async exportJson(witness): Promise<bigint[]> {
    const { values } = await reading(witness, { role: "the witness" }, readWitness);
    return decodeIntegers(values, SCALAR_BYTES);
  },
};

export const zKey: api.KeyExports = {
  exportVerificationKey: (zkey) =>
    reading(zkey, { role: "the .zkey" }, async (file) => {
      const { header } = await readProvingKey(file);
      return exportVerificationKey(header) as api.Groth16VerificationKey;
    }),

  async exportSolidityVerifier(zkey, templates): Promise<string> {
    requireReplaceable(templates?.groth16);
    return await reading(zkey, { role: "the .zkey" }, solidityVerifierOf);
  },
};

export const r1cs: api.R1cs = { info };

export const keyNeedsContribution: api.Kiln["needsContribution"] = (key) =>
  "vk_delta_2" in Object(key)
    ? needsContribution(key as api.Groth16VerificationKey)
    : reading(key as api.ZKArtifact, { role: "the .zkey" }, needsContribution);
