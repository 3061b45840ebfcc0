/** Work of the prover that is timed in turn with other work, so that a machine's drift cancels. */
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Groth16 from "../../src/groth16/mod.ts";
import type { ProfileOption } from "../../src/gpu/profile.ts";
import { pairedRatio } from "../../src/workloads/proving/effects.ts";
import { median } from "../../src/workloads/timing.ts";
import { fixturePath } from "../../tests/groth16/support.ts";
import { ROOT, runDeno } from "../../tests/support/tasks.ts";
import { OUTPUTS } from "./commands.ts";
import { keyFolder, type KeyName } from "./groth16_keys.ts";

const ROUNDS = 16;

export const PORTABLE = { field: { int64: false } };

type Work = () => Promise<unknown>;

/** Gets a checkout ready, and gives what to time. */
export type Subject = (root: string, owner: AsyncDisposableStack) => Promise<Work>;

export function entryOf(root: string): Promise<typeof Groth16> {
  return import(pathToFileURL(join(root, "src/groth16/mod.ts")).href);
}

export async function keyAndWitness(name: KeyName | "tiny"): Promise<string[]> {
  const folder = name === "tiny" ? dirname(fixturePath("circuit.zkey")) : await keyFolder(name);
  return [join(folder, "circuit.zkey"), join(folder, "witness.wtns")];
}

/** Proofs under a loaded key. The profile is for this checkout only. */
export function loaded(
  name: KeyName | "tiny",
  { profile, precompute }: { profile?: ProfileOption; precompute?: boolean } = {},
): Subject {
  return async (root, owner) => {
    const { Gpu, Prover } = await entryOf(root);
    const [zkey, witness] = (await keyAndWitness(name)).map((path) => Deno.readFileSync(path));
    const gpu = owner.use(await Gpu.open(root === ROOT ? { profile } : {}));
    const prover = owner.use(await Prover.load(gpu, zkey, { precompute }));
    return () => prover.prove(witness);
  };
}

/** Whole processes of the `groth16` task. */
export function command(argsOf: () => Promise<string[]>, env?: Record<string, string>): Subject {
  return async (root) => {
    const args = ["task", "--quiet", "groth16", ...await argsOf(), ...OUTPUTS];
    return () => runDeno(args, { cwd: root, env });
  };
}

/** The speed of the second over that of the first, and the median times as text. */
export async function inTurn(
  sides: readonly [Work, Work],
): Promise<{ ratio: number; interval: string; times: string[] }> {
  const pairs: [number, number][] = [];
  // The first round only fills caches.
  for (let round = 0; round <= ROUNDS; round++) {
    const ms: [number, number] = [0, 0];
    for (const side of round % 2 ? [0, 1] : [1, 0]) {
      const start = performance.now();
      await sides[side]();
      ms[side] = performance.now() - start;
    }
    if (round > 0) pairs.push(ms);
  }
  const { ratio, low, high } = pairedRatio(pairs);
  const times = [0, 1].map((side) => `${median(pairs.map((pair) => pair[side])).toFixed(1)} ms`);
  return { ratio, interval: `${low.toFixed(2)} to ${high.toFixed(2)}`, times };
}
