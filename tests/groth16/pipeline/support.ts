import { assert } from "@std/assert";
import { existsSync } from "node:fs";
import { verify } from "../../../src/groth16/verify/verify.ts";
import { ROOT, scratchFolder } from "../../support/tasks.ts";
import { fixture } from "../support.ts";
import "../../support/gpu.ts";

/** An input of the fixture circuit, whose public signals are then `signalsFor(x)`. */
export function inputFor(x: number, determinant = -2) {
  return { x, matrix: [[1, 2], [3, 4]], determinant };
}

export function signalsFor(x: number) {
  const minusTwo = 21888242871839275222246405745257275088548364400416034343698204186575808495615n;
  return [String(x ** 3 + 5), String(minusTwo)];
}

/** The fixture's witness with one secret value changed, so that it is well formed but false. */
export function falseWitness() {
  const { witness } = fixture();
  witness[witness.length - 32] ^= 1;
  return witness;
}

/** Writes `N.json` for each N below `count` into a new folder. */
export function writeInputs(folder: string, count: number) {
  Deno.mkdirSync(folder, { recursive: true });
  for (let x = 0; x < count; x++) {
    Deno.writeTextFileSync(`${folder}/${x}.json`, JSON.stringify(inputFor(x)));
  }
  return folder;
}

export function namesIn(folder: string) {
  return existsSync(folder) ? [...Deno.readDirSync(folder)].map(({ name }) => name).sort() : [];
}

export function outputNames(names: readonly (string | number)[]) {
  return names.flatMap((name) => [`${name}.proof.json`, `${name}.public.json`]).sort();
}

export async function assertProofIn(folder: string, name: string | number, signals: string[]) {
  const json = (kind: string) =>
    JSON.parse(Deno.readTextFileSync(`${folder}/${name}.${kind}.json`));
  assert(json("public").join() === signals.join(), `${name} proves something else`);
  assert(await verify(fixture().key, signals, json("proof")), `${name} does not verify`);
}

/** Polls until `condition` holds. The limit only turns a hang into a failure. */
export async function until(condition: () => unknown) {
  for (const deadline = Date.now() + 600_000; !await condition();) {
    assert(Date.now() < deadline, `gave up waiting for ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

/** See faulty_worker.ts. */
export function faultInjector(seconds = 1) {
  const folder = scratchFolder();
  const query = new URLSearchParams({ faults: folder.path, seconds: String(seconds) });
  return {
    workerUrl: new URL(`./faulty_worker.ts?${query}`, import.meta.url),
    arm: (fault: string) => Deno.writeTextFileSync(folder.file(fault), ""),
    disarm: (fault: string) => Deno.removeSync(folder.file(fault)),
    armed: () => namesIn(folder.path),
    [Symbol.dispose]: folder[Symbol.dispose],
  };
}

/** Starts the `kiln` command with no task runner in between, so that a signal reaches it. */
export function startKiln(
  args: string[],
  env: Record<string, string> = {},
  script = "tasks/kiln.ts",
) {
  const permissions = ["read", "write", "run", "env", "sys", "net=127.0.0.1"].map((x) =>
    `--allow-${x}`
  );
  return new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", ...permissions, script, ...args],
    cwd: ROOT,
    env,
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}
