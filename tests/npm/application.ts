/** The application of application/, and what is asked of both packages that install as snarkjs. */
import { assertEquals } from "@std/assert";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { fixture, runPeer } from "../groth16/support.ts";
import { serveFolder } from "../support/serve.ts";
import { finished, ROOT, runProgram, scratchFolder } from "../support/tasks.ts";
import { sectionFiles } from "./pieces.ts";
import { dawnEnvironment } from "./support.ts";

export const PEERS = join(ROOT, "tests/peers");
export const FIXTURES = join(ROOT, "tests/groth16/fixtures");
export const MODEL = join(ROOT, "tests/oracle/fixtures/model.safetensors");
export const FIXTURE = join(FIXTURES, "bn254");
const { publicSignals, zkey } = fixture();

export type Application = ReturnType<typeof applicationIn>;

/** Without `node`, it is the PATH's, and a command is started as a shell would start it. */
export function applicationIn(folder: ReturnType<typeof scratchFolder>, node?: string) {
  const options = { cwd: folder.path, env: dawnEnvironment() };
  const strict = { NODE_OPTIONS: "--throw-deprecation" };
  return {
    ...folder,
    node: (...args: string[]) =>
      runProgram(node ?? "node", args, { ...options, env: { ...strict, ...options.env } }),
    tool: (path: string, ...args: string[]) =>
      runProgram(join(PEERS, "node_modules/.bin", path), args, options),
    command(name: string, args: string[], env = options.env) {
      const script = folder.file(`node_modules/.bin/${name}`);
      return finished(
        new Deno.Command(node ?? script, {
          ...options,
          args: node ? [script, ...args] : args,
          env: { ...strict, ...env },
          stdout: "piped",
          stderr: "piped",
        }).spawn(),
      );
    },
    json: (name: string) => JSON.parse(Deno.readTextFileSync(folder.file(name))),
  };
}

export async function typesCompile(app: Application, names: string[]) {
  const modules = names.flatMap((name) => [`${name}.mts`, `${name}.cts`]);
  for (const name of modules) {
    Deno.copyFileSync(app.file(name.replace(/.ts$/, "ts.txt")), app.file(name));
  }
  await app.tool(
    "tsc",
    "--noEmit",
    "--strict",
    "--module",
    "node16",
    "--target",
    "es2022",
    ...modules,
  );
}

/** Proofs by Kiln in a worker that is terminated, in a sandbox like Jest's, and as Next deploys them. */
export async function frameworks(app: Application, provers: string[]) {
  await app.node("both.mjs", FIXTURE);
  using deployed = scratchFolder();
  await app.node("deploy.mjs", PEERS, deployed.path);
  for (const prover of provers) {
    const output = await applicationIn(deployed).node("server.mjs", FIXTURE, prover);
    assertEquals(output.trim(), publicSignals[0]);
  }
}

/** `insecure` serves it under a name, so that it is no secure context. */
export async function hybridPage(app: Application, { insecure = false } = {}) {
  const site = insecure ? "insecure" : "secure";
  const bundling = ["--bundle", "--splitting", "--format=esm", `--outdir=${site}`];
  await app.tool("esbuild", "page=hybrid_page.mjs", ...bundling);
  await Deno.writeTextFile(app.file(`${site}/index.html`), "<!DOCTYPE html><title>Kiln</title>");
  await using server = serveFolder(app.file(site), app.path, FIXTURES);
  const url = insecure ? server.url.replace("127.0.0.1", "plain.test") : server.url;
  return JSON.parse(await runPeer("chromium.mjs", [url]));
}

export function writeApplication(folder: ReturnType<typeof scratchFolder>) {
  cpSync(join(ROOT, "tests/npm/application"), folder.path, { recursive: true });
  for (const [letter, bytes] of Object.entries(sectionFiles(zkey))) {
    Deno.writeFileSync(folder.file(`pieces.zkey${letter}`), bytes);
  }
  return applicationIn(folder);
}

/** Side by side, because a software adapter compiles on one core. */
export async function allOf(parts: Promise<unknown>[]) {
  const outcomes = await Promise.allSettled(parts);
  assertEquals(outcomes.filter(({ status }) => status === "rejected"), []);
}
