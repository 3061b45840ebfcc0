/**
 * Makes the benchmarks' keys once, in .cache/groth16. Anyone can forge proofs under them. `deno run
 * -A bench/groth16/groth16_keys.ts NAME…` makes some ahead of time and prints their folders.
 *
 * circom compiles the circuits in bench/groth16/circuits. The keys come from
 * tests/groth16/setup/trapdoor_key.ts, a set-up whose secrets are in its source, and which computes
 * each point directly with no powers-of-tau file. It runs on one core, and poseidon_large takes
 * minutes and about 4 GiB. The tests check that snarkjs proves and verifies under such keys. The
 * keys in tests/groth16/fixtures are snarkjs's own, made by tests/peers/groth16_fixtures.mjs, and
 * tests/peers/generation_fixtures.mjs makes the witness generators of older circom versions.
 *
 * The benchmarks read these variables, and skip what needs one that is unset:
 *
 * - KILN_KEYS: a folder of NAME/circuit.zkey and NAME/witness.wtns, to use in place of these keys.
 * - RAPIDSNARK: the path of rapidsnark's `prover`.
 * - SEMAPHORE_ARTIFACTS: the folder of the npm package `@zk-kit/semaphore-artifacts`.
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { SCALAR_BYTES } from "../../src/curves/bytes.ts";
import type { CurveName } from "../../src/curves/curve.ts";
import { Circuit } from "../../src/groth16/witness/circuit.ts";
import type { CircuitInput } from "../../src/groth16/witness/input.ts";
import { oneOf } from "../../src/io/input_errors.ts";
import { seededRandom } from "../../src/runtime/random.ts";
import { files } from "../../src/workloads/host/files.ts";
import { print, tell } from "../../tasks/lib/terminal.ts";
import { readR1cs, tiled } from "../../tests/groth16/setup/constraints.ts";
import { joinBytes } from "../../src/io/sources.ts";
import { witnessFile } from "../../tests/groth16/setup/files.ts";
import { trapdoorKey } from "../../tests/groth16/setup/trapdoor_key.ts";
import { runPeer } from "../../tests/groth16/support.ts";
import { ROOT } from "../../tests/support/tasks.ts";

interface Recipe {
  readonly curve: CurveName;
  /** A file in bench/groth16/circuits, and the main component if it has none. */
  readonly source: readonly [file: string, main?: string];
  /** With more than one, the key is for that many copies of the circuit side by side. */
  readonly inputs: readonly CircuitInput[];
}

const random = seededRandom(1);
const CHAIN = ["poseidon.circom", "PoseidonChain(260)"] as const;

const RECIPES = {
  sha256: {
    curve: "bn254",
    source: ["sha256.circom"],
    inputs: [{ in: Array.from({ length: 512 }, () => random() & 1) }],
  },
  poseidon_chain: { curve: "bn254", source: CHAIN, inputs: [{ seed: 1 }] },
  poseidon_bls: {
    curve: "bls12-381",
    source: ["poseidon.circom", "PoseidonChain(64)"],
    inputs: [{ seed: 1 }],
  },
  poseidon_large: {
    curve: "bn254",
    source: CHAIN,
    inputs: Array.from({ length: 10 }, (_, i) => ({ seed: i + 1 })),
  },
} satisfies Record<string, Recipe>;

export type KeyName = keyof typeof RECIPES;

async function make(
  { curve, source: [file, main], inputs }: Recipe,
  folder: string,
): Promise<void> {
  const build = join(folder, "build");
  const text = await Deno.readTextFile(join(ROOT, "bench/groth16/circuits", file));
  await files.write(join(build, "source.circom"), main ? `${text}component main = ${main};` : text);
  await runPeer("circom.mjs", [join(build, "source.circom"), curve, build]);
  const wasm = await Deno.readFile(join(build, "circuit_js/circuit.wasm"));
  const system = readR1cs(await Deno.readFile(join(build, "circuit.r1cs")));
  await Deno.remove(build, { recursive: true });

  const circuit = await Circuit.load(wasm);
  const witnesses = await Promise.all(inputs.map((input) => circuit.witness(input)));
  const values = joinBytes(witnesses.map(({ values }, i) => values.subarray(i && SCALAR_BYTES)));
  await files.write(join(folder, "witness.wtns"), witnessFile(curve, values));
  if (inputs.length === 1) {
    await files.write(join(folder, "circuit.wasm"), wasm);
    await files.write(join(folder, "input.json"), JSON.stringify(inputs[0]));
  }
  // Written last, since it marks the folder as complete.
  await files.write(join(folder, "circuit.zkey"), trapdoorKey(tiled(system, inputs.length)));
}

/**
 * A folder with circuit.zkey and witness.wtns, and (but for `poseidon_large`) circuit.wasm and
 * input.json. It comes from the folder that KILN_KEYS names, if that has one by this name.
 */
export async function keyFolder(name: KeyName): Promise<string> {
  const given = Deno.env.get("KILN_KEYS");
  if (given && existsSync(join(given, name, "circuit.zkey"))) return join(given, name);
  const folder = join(ROOT, ".cache/groth16", name);
  if (!existsSync(join(folder, "circuit.zkey"))) {
    tell(`Making the key ${name}, once.`);
    await make(RECIPES[name], folder);
  }
  return folder;
}

/** Every key in KILN_KEYS, or else the three standard ones, by name. */
export async function keyFolders(): Promise<Map<string, string>> {
  const given = Deno.env.get("KILN_KEYS");
  const folders = new Map<string, string>();
  if (!given) {
    for (const name of ["sha256", "poseidon_chain", "poseidon_bls"] as const) {
      folders.set(name, await keyFolder(name));
    }
    return folders;
  }
  for (const name of [...Deno.readDirSync(given)].map(({ name }) => name).sort()) {
    if (existsSync(join(given, name, "circuit.zkey"))) folders.set(name, join(given, name));
  }
  if (folders.size === 0) throw new Error(`KILN_KEYS: ${given} has no NAME/circuit.zkey`);
  return folders;
}

if (import.meta.main) {
  const names = Object.keys(RECIPES) as KeyName[];
  for (const name of Deno.args) print(await keyFolder(oneOf("the key", name, names)));
}
