import { join } from "node:path";
import type { CurveName } from "../../src/curves/curve.ts";
import { finished, ROOT } from "../support/tasks.ts";

export { CURVE_NAMES, fixture } from "./fixture.ts";

export function fixturePath(name: string, curve: CurveName = "bn254") {
  return join(ROOT, "tests/groth16/fixtures", curve, name);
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
