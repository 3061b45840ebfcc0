import { join } from "node:path";
import { type CurveName, CURVES } from "../../src/curves/curve.ts";
import { finished, ROOT } from "../support/tasks.ts";
import { unpackSections } from "./setup/files.ts";

export { CURVE_NAMES, fixture } from "./fixture.ts";

export function fixturePath(name: string, curve: CurveName = "bn254") {
  return join(ROOT, "tests/groth16/fixtures", curve, name);
}

/** A copy of a key with δ = γ, as after the set-up. Only forged proofs are valid under it. */
export function withoutContribution(zkey: Uint8Array, curve: CurveName = "bn254") {
  const copy = zkey.slice();
  const [header, { g1, g2 }] = [unpackSections(copy).get(2)!, CURVES[curve]];
  // The header ends with γ, δ in G1, and δ.
  const gamma = -2 * g2.pointBytes - g1.pointBytes;
  header.copyWithin(-g2.pointBytes, gamma, gamma + g2.pointBytes);
  return copy;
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
