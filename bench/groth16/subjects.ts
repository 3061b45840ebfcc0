/** Work of the prover that any checkout can be given. */
import { dirname, join } from "node:path";
import { readLines } from "../../src/io/lines.ts";
import { fixture, fixturePath } from "../../tests/groth16/support.ts";
import { ROOT, runDeno } from "../../tests/support/tasks.ts";
import type { Subject } from "../checkout.ts";
import { OUTPUTS, scratchFile } from "./commands.ts";
import { keyFolder, type KeyName } from "./groth16_keys.ts";

export const PORTABLE = { field: { int64: false } };

/** The folder has no tuned profile, which an older release might refuse. */
const UNTUNED = { XDG_CONFIG_HOME: join(ROOT, "bench") };

export async function keyAndWitness(name: KeyName | "tiny"): Promise<string[]> {
  const folder = name === "tiny" ? dirname(fixturePath("circuit.zkey")) : await keyFolder(name);
  return [join(folder, "circuit.zkey"), join(folder, "witness.wtns")];
}

/** Proofs under a loaded key. `portable` asks for the 32-bit kernels that browsers get. */
export function loaded(
  name: KeyName | "tiny",
  { portable, precompute }: { portable?: boolean; precompute?: boolean } = {},
): Subject {
  return async ({ kiln: { Gpu, Prover } }, owner) => {
    const [zkey, witness] = (await keyAndWitness(name)).map((path) => Deno.readFileSync(path));
    let gpu = owner.use(await Gpu.open());
    // A release from before the 64-bit kernels would refuse the switch.
    if (portable && gpu.profile.field.int64) gpu = owner.use(await Gpu.open({ profile: PORTABLE }));
    const prover = owner.use(await Prover.load(gpu, zkey, { precompute }));
    return () => prover.prove(witness);
  };
}

/** Whole processes of the `groth16` task. */
export function command(argsOf: () => Promise<string[]>, env?: Record<string, string>): Subject {
  return async ({ folder }) => {
    const args = ["task", "--quiet", "groth16", ...await argsOf(), ...OUTPUTS];
    return () => runDeno(args, { cwd: folder, env: { ...UNTUNED, ...env } });
  };
}

export const verifying: Subject = async ({ kiln: { Gpu, prove, verify } }, owner) => {
  const { key, zkey, witness } = fixture();
  const { publicSignals, proof } = await prove(owner.use(await Gpu.open()), { zkey, witness });
  return async () => {
    if (!await verify(key, publicSignals, proof)) throw new Error("the proof was refused");
  };
};

/** Jobs that are queued together, from input to verified proof. */
export function pipelined(name: KeyName, jobs: number): Subject {
  return async ({ kiln: { ProvingPipeline } }, owner) => {
    const folder = await keyFolder(name);
    const [zkey, wasm] = ["zkey", "wasm"].map((kind) =>
      Deno.readFileSync(join(folder, `circuit.${kind}`))
    );
    const input = JSON.parse(await Deno.readTextFile(join(folder, "input.json")));
    // Otherwise a key that has been used enough is precomputed, in the middle of the timing.
    const pipeline = owner.use(new ProvingPipeline({ concurrency: jobs, precompute: false }));
    const key = owner.use(await pipeline.load({ zkey, wasm }));
    return () => Promise.all(Array.from({ length: jobs }, () => key.prove([{ input }])));
  };
}

/** Requests that reach the `serve` task together. The circuit is tiny, so the server's own work shows. */
export function served(requests: number): Subject {
  return async ({ folder }, owner) => {
    const file = scratchFile("server.toml");
    const [zkey, wasm] = ["zkey", "wasm"].map((kind) =>
      JSON.stringify(fixturePath(`circuit.${kind}`))
    );
    await Deno.writeTextFile(file, `port = 0\n[circuits.tiny]\nzkey = ${zkey}\nwasm = ${wasm}`);
    const args = ["task", "--quiet", "serve", file];
    const options = { args, cwd: folder, env: UNTUNED, stdout: "null", stderr: "piped" } as const;
    const url = await addressOf(owner.use(new Deno.Command(Deno.execPath(), options).spawn()));
    const body = JSON.stringify(fixture().input);
    const ask = async (): Promise<void> => {
      const answer = await fetch(`${url}/circuits/tiny/prove`, { method: "POST", body });
      const text = await answer.text();
      if (!answer.ok) throw new Error(text);
    };
    return () => Promise.all(Array.from({ length: requests }, ask));
  };
}

/** It goes on reading the log, or the server would block on a full pipe. */
function addressOf(server: Deno.ChildProcess): Promise<string> {
  const { promise, resolve, reject } = Promise.withResolvers<string>();
  const read = async (): Promise<never> => {
    let last = "";
    for await (last of readLines(server.stderr)) {
      if (last.startsWith("Listening on ")) resolve(last.split(" ")[2]);
    }
    throw new Error(`the server ended: ${last}`);
  };
  read().catch(reject);
  return promise;
}
