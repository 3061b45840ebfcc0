/**
 * The part of snarkjs's API that applications call at run time, proved on the GPU.
 *
 * @module
 */
import { InputError } from "../../src/gpu/errors.ts";
import { Gpu } from "../../src/gpu/gpu.ts";
import { encodeWitness, readWitness, type Witness } from "../../src/groth16/formats/wtns.ts";
import { readProvingKey } from "../../src/groth16/formats/zkey.ts";
import { exportVerificationKey, solidityCallData } from "../../src/groth16/verify/exports.ts";
import { Verifier } from "../../src/groth16/verify/verify.ts";
import { within } from "../../src/io/input_errors.ts";
import { Cache } from "../../src/runtime/cache.ts";
import { Slots } from "../../src/runtime/scheduler/slots.ts";
import { absent } from "./absent.ts";
import { reading, writeArtifact } from "./artifacts.ts";
import { offerGlobalCurves } from "./curves.ts";
import { KeyStore } from "./key_store.ts";
import { memoryBudget } from "./platform.ts";
import type * as api from "./types.ts";
import { calculateWitness, takeInput } from "./witness.ts";

export { curves } from "./curves.ts";
export type * from "./types.ts";

offerGlobalCurves();

// Calls take turns, so that a thousand at once hold one witness and one key between them.
const proving = new Slots(1);
const calculating = new Slots(1);
const verifiers = new Cache<string, Verifier>({ capacity: 32 });
let keys: KeyStore | undefined;

async function prove(
  zkey: api.ZKArtifact,
  witnessOf: () => Promise<Witness>,
  logger?: api.Logger | null,
): Promise<api.ProofAndSignals> {
  using _turn = await proving.take();
  const store = keys ??= new KeyStore(() => Gpu.open(), memoryBudget());
  const witness = await witnessOf();
  const onStage = (stage: string): unknown => logger?.debug?.(stage);
  const result = await reading(
    zkey,
    "the .zkey",
    (zkey) => store.prove({ zkey, witness, onStage }),
  );
  return result as api.ProofAndSignals;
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

export const groth16: api.Groth16 = {
  prove: (zkey, witness, logger) =>
    prove(zkey, () => reading(witness, "the witness", readWitness), logger),

  async fullProve(signals, wasm, zkey, logger): Promise<api.ProofAndSignals> {
    const input = takeInput(signals);
    return await prove(zkey, () => calculateWitness(input, wasm), logger);
  },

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
  ...absent("wtns", "check debug exportJson"),
  async calculate(signals, wasm, output): Promise<void> {
    const input = takeInput(signals);
    using _turn = await calculating.take();
    await writeArtifact(output, encodeWitness(await calculateWitness(input, wasm)));
  },
};

export const zKey: api.ZKey = {
  ...absent(
    "zKey",
    "beacon bellmanContribute contribute exportBellman exportJson exportSolidityVerifier " +
      "importBellman newZKey verifyFromInit verifyFromR1cs",
  ),
  exportVerificationKey: (zkey) =>
    reading(zkey, "the .zkey", async (file) => {
      const { header } = await readProvingKey(file);
      return exportVerificationKey(header) as api.Groth16VerificationKey;
    }),
};

type Absent = Record<string, (...args: unknown[]) => never>;

const PROTOCOL = "exportSolidityCallData fullProve prove setup verify";

export const plonk: Absent = absent("plonk", PROTOCOL);
export const fflonk: Absent = absent("fflonk", `${PROTOCOL} exportSolidityVerifier`);
export const r1cs: Absent = absent("r1cs", "exportJson info print");
export const powersOfTau: Absent = absent(
  "powersOfTau",
  "beacon challengeContribute contribute convert exportChallenge exportJson importResponse " +
    "newAccumulator preparePhase2 truncate verify",
);
