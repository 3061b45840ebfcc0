/**
 * Runs real applications and frameworks, unchanged, on the snarkjs packages, and exits with 1 if one
 * fails. They are too large for CI, whose tests use stand-ins.
 *
 * usage: SEMAPHORE_ARTIFACTS=FOLDER deno run -A bench/npm/applications.ts [NAME…]
 */
import { assertEquals } from "@std/assert";
import { cpSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { messageOf } from "../../src/gpu/errors.ts";
import { oneOf } from "../../src/io/input_errors.ts";
import { files } from "../../src/workloads/host/files.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { until } from "../../tests/groth16/pipeline/support.ts";
import { fixturePath, runPeer } from "../../tests/groth16/support.ts";
import { sectionFiles } from "../../tests/npm/pieces.ts";
import {
  dawnEnvironment,
  install,
  type Manager,
  overrideFor,
  pack,
  peerProgram,
} from "../../tests/npm/support.ts";
import { serveFolder } from "../../tests/support/serve.ts";
import { runProgram, scratchFolder } from "../../tests/support/tasks.ts";

const INPUT = "{ x: 2, matrix: [[1, 2], [3, 4]], determinant: -2 }";
const [ZKEY, WASM] = ["circuit.zkey", "circuit.wasm"].map((name) => fixturePath(name));
const PROVE = `groth16.fullProve(${INPUT}, ${JSON.stringify(WASM)}, ${JSON.stringify(ZKEY)})`;
/** Whichever copy of the package made the proof. */
const PROVER = 'globalThis[Symbol.for("kiln.snarkjs")].lastProof.prover';

const SEMAPHORE = `import { Group } from "@semaphore-protocol/group";
  import { Identity } from "@semaphore-protocol/identity";
  import { generateProof, verifyProof } from "@semaphore-protocol/proof";
  const identity = new Identity("a member");
  const group = new Group([1n, 2n, identity.commitment]);
  const files = { wasm: process.argv[1] + ".wasm", zkey: process.argv[1] + ".zkey" };
  const proof = await generateProof(identity, group, "message", "scope", 10, files);
  const valid = await verifyProof(proof) && !await verifyProof({ ...proof, message: "1" });`;

const CIRCOMKIT = `import { readFileSync } from "node:fs";
  import { Circomkit } from "circomkit";
  const kit = new Circomkit({ protocol: "groth16", verbose: false });
  await kit.prove("c", "one", ${INPUT});
  await kit.calldata("c", "one");
  const contract = readFileSync(await kit.contract("c"), "utf8");
  const valid = await kit.verify("c", "one") && contract.includes("function verifyProof");`;

const ZKIT = `import { CircuitZKit, Groth16Implementer } from "@solarity/zkit";
  const paths = { circuitName: "c", circuitArtifactsPath: ".", verifierDirPath: "." };
  const circuit = new CircuitZKit(paths, new Groth16Implementer());
  const proof = await circuit.generateProof(${INPUT});
  await circuit.generateCalldata(proof);
  const valid = await circuit.verifyProof(proof) && (await circuit.calculateWitness(${INPUT}))[1] === 13n;`;

using scratch = scratchFolder();
const tarballs = { hybrid: "kiln-snarkjs-hybrid.tgz", "MIT-only": "kiln-snarkjs.tgz" };
type Package = keyof typeof tarballs;
let count = 0;

async function application(
  kind: Package,
  dependencies: Record<string, string>,
  manager?: Manager,
): Promise<string> {
  const [folder, tarball] = [scratch.file(String(count++)), scratch.file(tarballs[kind])];
  const manifest = manager
    ? { dependencies, ...overrideFor(manager, tarball) }
    : { dependencies: { ...dependencies, snarkjs: `file:${tarball}` }, type: undefined };
  await install(folder, manifest, manager);
  return folder;
}

/** Once as the package chooses, and once insisting on Kiln. */
async function runBothWays(
  kind: Package,
  cwd: string,
  script: string,
  argument = "",
): Promise<void> {
  const code =
    `${script} console.log(valid, ${PROVER}); await globalThis.curve_bn128?.terminate();`;
  for (const wanted of kind === "hybrid" ? ["auto", "kiln"] : ["kiln"]) {
    const env = { ...dawnEnvironment(), KILN_PROVER: wanted };
    const output = await runProgram("node", ["--input-type=module", "--eval", code, argument], {
      cwd,
      env,
    });
    assertEquals(
      output.trim().split("\n").at(-1),
      `true ${wanted === "kiln" ? "kiln" : "snarkjs"}`,
    );
  }
}

function semaphore(manager: Manager): (kind: Package) => Promise<void> {
  return async (kind) => {
    const artifacts = Deno.env.get("SEMAPHORE_ARTIFACTS");
    if (!artifacts) {
      throw new Error("set SEMAPHORE_ARTIFACTS to the folder of @zk-kit/semaphore-artifacts");
    }
    const names = ["group", "identity", "proof"].map((
      name,
    ) => [`@semaphore-protocol/${name}`, "4.14.3"]);
    const folder = await application(kind, Object.fromEntries(names), manager);
    await runBothWays(kind, folder, SEMAPHORE, resolve(artifacts, "semaphore-10"));
  };
}

function copyKeys(folder: string, [zkey, vkey]: string[]): void {
  cpSync(ZKEY, join(folder, zkey));
  cpSync(fixturePath("verification_key.json"), join(folder, vkey));
  cpSync(WASM, join(folder, "c_js/c.wasm"));
}

async function circomkit(kind: Package): Promise<void> {
  const folder = await application(kind, { circomkit: "0.3.4" }, "npm");
  copyKeys(join(folder, "build/c"), ["groth16_pkey.zkey", "groth16_vkey.json"]);
  await runBothWays(kind, folder, CIRCOMKIT);
}

async function zkit(kind: Package): Promise<void> {
  const folder = await application(kind, { "@solarity/zkit": "0.3.7" }, "npm");
  copyKeys(folder, ["c.groth16.zkey", "c.groth16.vkey.json"]);
  await runBothWays(kind, folder, ZKIT);
}

/** Its helpers download the key's pieces into IndexedDB, and then name the key. */
async function zkEmail(kind: Package): Promise<void> {
  const cwd = await application(kind, { "@zk-email/helpers": "6.4.2" }, "npm");
  const page =
    `import { downloadProofFiles, generateProof } from "@zk-email/helpers/dist/chunked-zkey.js";
    globalThis.KILN_PROVER = "${kind === "hybrid" ? "auto" : "kiln"}";
    export const run = () => downloadProofFiles("/", "c", () => {}).then(() => generateProof(${INPUT}, "/", "c"));`;
  await files.write(join(cwd, "page.mjs"), page);
  await files.write(join(cwd, "index.html"), "<!DOCTYPE html><title>Kiln</title>");
  cpSync(WASM, join(cwd, "c.wasm"));
  for (const [letter, bytes] of Object.entries(sectionFiles(Deno.readFileSync(ZKEY)))) {
    await files.write(join(cwd, `c.zkey${letter}.gz`), gzipSync(bytes));
  }
  await runProgram(peerProgram("esbuild"), [
    "page.mjs",
    "--bundle",
    "--format=esm",
    "--outfile=page.js",
  ], { cwd });
  await using server = serveFolder(cwd);
  assertEquals(JSON.parse(await runPeer("chromium.mjs", [server.url])).publicSignals[0], "13");
}

async function jest(kind: Package): Promise<void> {
  const cwd = await application(kind, { jest: "29" });
  const test = `const { groth16 } = require("snarkjs");
    afterAll(() => globalThis.curve_bn128.terminate());
    test("a proof", async () => {
      expect((await ${PROVE}).publicSignals.slice(0, 1)).toEqual(["13"]);
    }, 600000);`;
  await files.write(join(cwd, "proof.test.js"), test);
  for (const KILN_PROVER of ["auto", "kiln"]) {
    await runProgram("npx", ["jest"], { cwd, env: { ...dawnEnvironment(), KILN_PROVER } });
  }
}

async function next(kind: Package): Promise<void> {
  const cwd = await application(kind, { next: "15", react: "19", "react-dom": "19" });
  const route = `import { groth16 } from "snarkjs";
    export const dynamic = "force-dynamic";
    export const GET = async () => Response.json([(await ${PROVE}).publicSignals[0], ${PROVER}]);`;
  await files.write(join(cwd, "app/prove/route.js"), route);
  // The real snarkjs starts threads from its own files, and so cannot be bundled for a server.
  for (const serverExternalPackages of [[], ["snarkjs"]]) {
    const config = JSON.stringify({ output: "standalone", serverExternalPackages });
    await files.write(join(cwd, "next.config.js"), `module.exports = ${config};`);
    await runProgram("npx", ["next", "build"], { cwd, env: { NEXT_TELEMETRY_DISABLED: "1" } });
    using deployed = scratchFolder();
    cpSync(join(cwd, ".next/standalone"), deployed.path, { recursive: true });
    await Deno.rename(join(cwd, "node_modules"), join(cwd, "hidden"));
    const provers = kind === "hybrid" && serverExternalPackages.length > 0
      ? ["kiln", "snarkjs"]
      : ["kiln"];
    for (const prover of provers) {
      assertEquals(await askServer(deployed.path, prover), ["13", prover]);
    }
    await Deno.rename(join(cwd, "hidden"), join(cwd, "node_modules"));
  }
}

async function askServer(cwd: string, KILN_PROVER: string): Promise<unknown> {
  const probe = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const { port } = probe.addr;
  probe.close();
  const env = { ...dawnEnvironment(), KILN_PROVER, HOSTNAME: "127.0.0.1", PORT: String(port) };
  await using _server = new Deno.Command("node", { args: ["server.js"], cwd, env, stdout: "null" })
    .spawn();
  let answer: Response | undefined;
  await until(async () =>
    answer = await fetch(`http://127.0.0.1:${port}/prove`).catch(() => undefined)
  );
  return await answer!.json();
}

const TRIALS = {
  "semaphore-npm": semaphore("npm"),
  "semaphore-pnpm": semaphore("pnpm"),
  "semaphore-yarn": semaphore("yarn"),
  circomkit,
  zkit,
  "zk-email": zkEmail,
  jest,
  next,
};
const names = Object.keys(TRIALS) as (keyof typeof TRIALS)[];
const chosen = Deno.args.map((word) => oneOf("the application", word, names));
await pack(scratch.path);
for (const name of chosen.length > 0 ? chosen : names) {
  for (const kind of Object.keys(tarballs) as Package[]) {
    if (name === "circomkit" && kind !== "hybrid") continue;
    const outcome = await TRIALS[name](kind).then(() => "works", (error: unknown) => {
      Deno.exitCode = 1;
      return `FAILS: ${messageOf(error)}`;
    });
    print(`${name}, ${kind}: ${outcome}`);
  }
}
