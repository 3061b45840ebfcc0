/** Whole processes of `groth16`, in Kiln and in snarkjs. */
import { join } from "node:path";
import { runPeer } from "../../tests/groth16/support.ts";
import { ROOT, runTask } from "../../tests/support/tasks.ts";

export const RUNS = { n: 5, warmup: 1 };

const FOLDER = join(ROOT, ".cache/groth16");
await Deno.mkdir(FOLDER, { recursive: true });

export function scratchFile(name: string): string {
  return join(FOLDER, name);
}

export const OUTPUTS = ["proof.json", "public.json"].map(scratchFile);

export function benchKiln(name: string, group: string, args: string[]): void {
  Deno.bench(`${name}: ${group}`, { group, ...RUNS }, async () => {
    const { code, stderr } = await runTask(["groth16", ...args]);
    if (code !== 0) throw new Error(stderr);
  });
}

export function benchBesideSnarkjs(group: string, args: string[]): void {
  Deno.bench(`snarkjs: ${group}`, { group, baseline: true, ...RUNS, n: 3 }, async () => {
    await runPeer("node_modules/snarkjs/build/cli.cjs", ["groth16", ...args]);
  });
  benchKiln("Kiln", group, args);
}
