/** The inputs of the benchmarks of keys, which are made once in .cache/groth16. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { runPeer } from "../../../tests/groth16/support.ts";
import { ROOT, runDeno } from "../../../tests/support/tasks.ts";
import { scratchFile } from "../commands.ts";

/** A whole process of the `groth16` task. */
export function kiln(args: string[], env?: Record<string, string>): Promise<string> {
  return runDeno(["task", "--quiet", "groth16", ...args], { env });
}

export async function once(
  name: string,
  make: (path: string) => Promise<unknown>,
): Promise<string> {
  const path = scratchFile(name);
  if (!existsSync(path)) await make(path);
  return path;
}

/** Powers of tau with one contribution. */
export async function powers(power: number): Promise<string> {
  const empty = await once(
    `empty${power}.ptau`,
    (path) => kiln(["ptn", "bn128", `${power}`, path]),
  );
  return await once(`powers${power}.ptau`, (path) => kiln(["ptc", empty, path]));
}

/** 64 chained Poseidon hashes, in 15,360 constraints. */
export function poseidon(): Promise<string> {
  return once("poseidon64.r1cs", async (path) => {
    const [source, build] = [scratchFile("poseidon64.circom"), scratchFile("poseidon64")];
    const text = await Deno.readTextFile(join(ROOT, "bench/groth16/circuits/poseidon.circom"));
    await Deno.writeTextFile(source, `${text}component main = PoseidonChain(64);`);
    await runPeer("circom.mjs", [source, "bn254", build]);
    await Deno.rename(join(build, "circuit.r1cs"), path);
    await Deno.remove(build, { recursive: true });
  });
}
