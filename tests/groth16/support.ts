import { join } from "node:path";
import type { CurveName } from "../../src/curves/curve.ts";
import { finished, ROOT } from "../support/tasks.ts";

export const CURVE_NAMES: CurveName[] = ["bn254", "bls12-381"];

export function fixturePath(name: string, curve: CurveName = "bn254") {
  return join(ROOT, "tests/groth16/fixtures", curve, name);
}

/** Fresh copies of what circom and snarkjs made from fixtures/circuit.circom. */
export function fixture(curve: CurveName = "bn254") {
  const bytes = (name: string) => Deno.readFileSync(fixturePath(name, curve));
  const json = (name: string) => JSON.parse(Deno.readTextFileSync(fixturePath(name, curve)));
  return {
    zkey: bytes("circuit.zkey"),
    witness: bytes("witness.wtns"),
    wasm: bytes("circuit.wasm"),
    input: json("input.json"),
    key: json("verification_key.json"),
    proof: json("proof.json"),
    publicSignals: json("public.json") as string[],
  };
}

/** Runs a script of tests/peers with Node and returns its output. */
export async function runPeer(script: string, args: string[]) {
  const { code, stdout, stderr } = await finished(
    new Deno.Command("node", {
      args: [join(ROOT, "tests/peers", script), ...args],
      stdout: "piped",
      stderr: "piped",
    }).spawn(),
  );
  if (code !== 0) throw new Error(`${script} failed: ${stderr}`);
  return stdout;
}
