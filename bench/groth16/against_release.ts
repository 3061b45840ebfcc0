/**
 * Times this checkout and a released one in turn, with default settings, and exits with 1 if a floor
 * is missed. KILN_RELEASE is a clone of 1fe2c52.
 *
 * usage: KILN_RELEASE=FOLDER SEMAPHORE_ARTIFACTS=FOLDER deno run -A bench/groth16/against_release.ts [ROW…]
 */
import { join, resolve } from "node:path";
import { oneOf } from "../../src/io/input_errors.ts";
import { files } from "../../src/workloads/host/files.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { fixture } from "../../tests/groth16/support.ts";
import { ROOT } from "../../tests/support/tasks.ts";
import { type Floor, judge } from "../floors.ts";
import { scratchFile } from "./commands.ts";
import {
  command,
  entryOf,
  inTurn,
  keyAndWitness,
  loaded,
  PORTABLE,
  type Subject,
} from "./in_turn.ts";
import { SEMAPHORE_INPUT } from "./semaphore_input.ts";

function folderIn(name: string): string {
  const folder = Deno.env.get(name);
  if (folder) return resolve(folder);
  throw new Error(`set ${name}; see the top of this file`);
}

const verifying: Subject = async (root) => {
  const { Gpu, prove, verify } = await entryOf(root);
  const { key, zkey, witness } = fixture();
  await using gpu = await Gpu.open();
  const { publicSignals, proof } = await prove(gpu, { zkey, witness });
  return async () => {
    if (!await verify(key, publicSignals, proof)) throw new Error("the proof was refused");
  };
};

async function sha256(): Promise<string[]> {
  return ["prove", ...await keyAndWitness("sha256")];
}

async function semaphore(): Promise<string[]> {
  await files.write(scratchFile("input.json"), JSON.stringify(SEMAPHORE_INPUT));
  const stem = join(folderIn("SEMAPHORE_ARTIFACTS"), "semaphore-10");
  return ["fullprove", scratchFile("input.json"), `${stem}.wasm`, `${stem}.zkey`];
}

const ROWS: Record<string, readonly [title: string, floor: number, Subject]> = {
  loaded: ["poseidon_chain, key loaded", 1.5, loaded("poseidon_chain")],
  "loaded-sha256": ["sha256, key loaded", 1.3, loaded("sha256")],
  sha256: ["sha256, whole process", 1.2, command(sha256)],
  semaphore: ["Semaphore fullprove, whole process", 1.2, command(semaphore)],
  cold: [
    "The same with no shader cache",
    1.4,
    command(semaphore, { MESA_SHADER_CACHE_DISABLE: "true" }),
  ],
  tiny: ["The tests' tiny circuit, key loaded", 2, loaded("tiny")],
  verify: ["verify in a warm process", 3, verifying],
  portable: [
    "poseidon_chain in 32 bits, key loaded",
    1,
    loaded("poseidon_chain", { profile: PORTABLE }),
  ],
  "portable-sha256": ["sha256 in 32 bits, key loaded", 1, loaded("sha256", { profile: PORTABLE })],
};

const floors: Floor[] = [];
for (const word of Deno.args.length > 0 ? Deno.args : Object.keys(ROWS)) {
  const [title, floor, subject] = ROWS[oneOf("the row", word, Object.keys(ROWS))];
  await using owner = new AsyncDisposableStack();
  const { ratio, interval, times } = await inTurn([
    await subject(folderIn("KILN_RELEASE"), owner),
    await subject(ROOT, owner),
  ]);
  print(`${title}: ${times[0]} then, ${times[1]} now; 95% interval ${interval}`);
  floors.push([`${title}, speed over the release's`, ratio, "at least", floor]);
}
Deno.exitCode = judge(floors);
