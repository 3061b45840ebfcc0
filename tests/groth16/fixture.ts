import type { CurveName } from "../../src/curves/curve.ts";
import { readProjectBytes } from "../support/platform.ts";

export const CURVE_NAMES: CurveName[] = ["bn254", "bls12-381"];

const NAMES = "circuit.zkey witness.wtns circuit.wasm circuit.r1cs circuit.sym input.json " +
  "verification_key.json proof.json public.json";
const files = new Map<string, Uint8Array<ArrayBuffer>>();
for (
  const path of CURVE_NAMES.flatMap((curve) => NAMES.split(" ").map((name) => `${curve}/${name}`))
) {
  files.set(path, await readProjectBytes(`tests/groth16/fixtures/${path}`));
}

/** Fresh copies of what circom and snarkjs made from fixtures/circuit.circom. */
export function fixture(curve: CurveName = "bn254") {
  const bytes = (name: string) => files.get(`${curve}/${name}`)!.slice();
  const json = (name: string) => JSON.parse(new TextDecoder().decode(bytes(name)));
  return {
    zkey: bytes("circuit.zkey"),
    witness: bytes("witness.wtns"),
    wasm: bytes("circuit.wasm"),
    r1cs: bytes("circuit.r1cs"),
    symbols: bytes("circuit.sym"),
    input: json("input.json"),
    key: json("verification_key.json"),
    proof: json("proof.json"),
    publicSignals: json("public.json") as string[],
  };
}
