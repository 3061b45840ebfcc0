/**
 * Times this checkout and a released one in turn, with default settings, and exits with 1 if a floor
 * is missed. KILN_RELEASE is a clone of e47edee.
 *
 * usage: KILN_RELEASE=FOLDER SEMAPHORE_ARTIFACTS=FOLDER deno run -A bench/groth16/against_release.ts [ROW…]
 */
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Groth16 from "../../src/groth16/mod.ts";
import { oneOf } from "../../src/io/input_errors.ts";
import { readLines } from "../../src/io/lines.ts";
import { files } from "../../src/workloads/host/files.ts";
import { pairedRatio } from "../../src/workloads/proving/effects.ts";
import { median } from "../../src/workloads/timing.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { ROOT, runDeno, scratchFolder } from "../../tests/support/tasks.ts";
import { type Floor, judge } from "../floors.ts";
import { keyFolder } from "./groth16_keys.ts";
import { SEMAPHORE_INPUT } from "./semaphore_input.ts";

const ROUNDS = 8;
const SERVED_BEFORE = 100;
const SERVED_AT_ONCE = 3;

/** Gets a checkout ready, and gives what to time. */
type Subject = (root: string, owner: AsyncDisposableStack) => Promise<() => Promise<unknown>>;

function folderIn(name: string): string {
  const folder = Deno.env.get(name);
  if (folder) return resolve(folder);
  throw new Error(`set ${name}; see the top of this file`);
}

using scratch = scratchFolder();

const loaded: Subject = async (root, owner) => {
  const entry = pathToFileURL(join(root, "src/groth16/mod.ts")).href;
  const { Gpu, Prover }: typeof Groth16 = await import(entry);
  const folder = await keyFolder("poseidon_chain");
  const [zkey, witness] = ["circuit.zkey", "witness.wtns"].map((name) =>
    Deno.readFileSync(join(folder, name))
  );
  const prover = owner.use(await Prover.load(owner.use(await Gpu.open()), zkey));
  return () => prover.prove(witness);
};

function command(argsOf: () => Promise<string[]>, env?: Record<string, string>): Subject {
  return async (root) => {
    const outputs = ["proof.json", "public.json"].map(scratch.file);
    const args = ["task", "--quiet", "groth16", ...await argsOf(), ...outputs];
    return () => runDeno(args, { cwd: root, env });
  };
}

async function sha256(): Promise<string[]> {
  const folder = await keyFolder("sha256");
  return ["prove", join(folder, "circuit.zkey"), join(folder, "witness.wtns")];
}

async function semaphore(): Promise<string[]> {
  await files.write(scratch.file("input.json"), JSON.stringify(SEMAPHORE_INPUT));
  const stem = join(folderIn("SEMAPHORE_ARTIFACTS"), "semaphore-10");
  return ["fullprove", scratch.file("input.json"), `${stem}.wasm`, `${stem}.zkey`];
}

const served: Subject = async (root, owner) => {
  const folder = await keyFolder("poseidon_chain");
  const [zkey, wasm] = ["circuit.zkey", "circuit.wasm"].map((name) =>
    JSON.stringify(join(folder, name))
  );
  await files.write(
    scratch.file("server.toml"),
    `port = 0\n[circuits.c]\nzkey = ${zkey}\nwasm = ${wasm}`,
  );
  const args = ["task", "--quiet", "serve", scratch.file("server.toml")];
  const server = owner.use(
    new Deno.Command(Deno.execPath(), { args, cwd: root, stdout: "null", stderr: "piped" }).spawn(),
  );
  const log = readLines(server.stderr);
  let url: string | undefined;
  while (!url) url = /http:\S+/.exec((await log.next()).value!)?.[0];
  const ask = async (seed: number): Promise<void> => {
    const answer = await fetch(`${url}/circuits/c/prove`, {
      method: "POST",
      body: JSON.stringify({ seed }),
    });
    const text = await answer.text();
    if (!answer.ok) throw new Error(text);
  };
  const wave = (): Promise<unknown> => Promise.all([...Array(SERVED_AT_ONCE).keys()].map(ask));
  for (let made = 0; made < SERVED_BEFORE; made += SERVED_AT_ONCE) await wave();
  return wave;
};

const ROWS: Record<string, readonly [title: string, floor: number, Subject]> = {
  loaded: ["poseidon_chain, key loaded", 1.2, loaded],
  sha256: ["sha256, whole process", 1.35, command(sha256)],
  semaphore: ["Semaphore fullprove, whole process", 1.35, command(semaphore)],
  cold: [
    "The same with no shader cache",
    2,
    command(semaphore, { MESA_SHADER_CACHE_DISABLE: "true" }),
  ],
  serve: [`serve after ${SERVED_BEFORE} proofs, ${SERVED_AT_ONCE} at once`, 1.4, served],
};

const floors: Floor[] = [];
for (const word of Deno.args.length > 0 ? Deno.args : Object.keys(ROWS)) {
  const [title, floor, subject] = ROWS[oneOf("the row", word, Object.keys(ROWS))];
  await using owner = new AsyncDisposableStack();
  const runs = [await subject(folderIn("KILN_RELEASE"), owner), await subject(ROOT, owner)];
  const pairs: [number, number][] = [];
  // The first round only fills caches.
  for (let round = 0; round <= ROUNDS; round++) {
    const seconds: [number, number] = [0, 0];
    for (const side of round % 2 ? [0, 1] : [1, 0]) {
      const start = performance.now();
      await runs[side]();
      seconds[side] = (performance.now() - start) / 1000;
    }
    if (round > 0) pairs.push(seconds);
  }
  const { ratio, low, high } = pairedRatio(pairs);
  const [before, after] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])).toFixed(2));
  print(
    `${title}: ${before} s then, ${after} s now; 95% interval ${low.toFixed(2)} to ${
      high.toFixed(2)
    }`,
  );
  floors.push([`${title}, speed over the release's`, ratio, "at least", floor]);
}
Deno.exitCode = judge(floors);
