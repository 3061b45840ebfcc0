/** Both packages as a user gets them: packed, installed by npm, and run by Node and Chromium. */
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { Oracle, verify } from "../../mod.ts";
import { fixture, fixturePath, runPeer } from "../groth16/support.ts";
import { testGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { serveFolder } from "../support/serve.ts";
import { finished, ROOT, runProgram, scratchFolder } from "../support/tasks.ts";
import { dawnEnvironment, installApplication } from "./support.ts";

const PEERS = join(ROOT, "tests/peers");
const FIXTURES = join(ROOT, "tests/groth16/fixtures");
const MODEL = join(ROOT, "tests/oracle/fixtures/model.safetensors");
const { key, publicSignals } = fixture();

type Application = ReturnType<typeof applicationIn>;

function applicationIn(folder: ReturnType<typeof scratchFolder>) {
  const options = { cwd: folder.path, env: dawnEnvironment() };
  return {
    ...folder,
    node: (...args: string[]) => runProgram("node", args, options),
    tool: (path: string, ...args: string[]) =>
      runProgram(join(PEERS, "node_modules/.bin", path), args, options),
    command: (name: string, args: string[], env = options.env) =>
      finished(
        new Deno.Command(folder.file(`node_modules/.bin/${name}`), {
          ...options,
          args,
          env,
          stdout: "piped",
          stderr: "piped",
        }).spawn(),
      ),
    json: (name: string) => JSON.parse(Deno.readTextFileSync(folder.file(name))),
  };
}

async function wellFormed(app: Application) {
  const installed = Object.keys(app.json("package-lock.json").packages).slice(1);
  assertEquals(
    installed.map((path) => path.replace("node_modules/", "")),
    ["@webgpu/types", "debug", "kiln", "ms", "snarkjs", "webgpu"],
  );
  for (const [name, tarball] of [["kiln", "kiln.tgz"], ["snarkjs", "kiln-snarkjs.tgz"]]) {
    assertEquals(app.json(`node_modules/${name}/package.json`).scripts, undefined);
    await app.tool("publint", "run", tarball, "--strict");
    await app.tool("attw", tarball, "--no-definitely-typed");
  }
  const modules = ["types.mts", "types.cts"];
  for (const name of modules) Deno.copyFileSync(app.file("types.ts.txt"), app.file(name));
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

async function library(app: Application) {
  using oracle = await Oracle.load(await testGpu(), await Deno.readFile(MODEL));
  const tokens = [0, 1].flatMap((i) => oracle.shape.vocabularies.map((size) => i % size));
  const batch = { length: 2, tokens, actions: [1, 0] };
  const found = JSON.parse(
    await app.node(
      "--no-experimental-require-module",
      "library.cjs",
      join(ROOT, "tests"),
      JSON.stringify(batch),
    ),
  );
  assertEquals([found.best, found.publicSignals, found.refused], ["c5", publicSignals, true]);
  assertEquals(found.tricks, [7]);
  assert(await verify(key, publicSignals, found.proof));
  (await oracle.query(batch)).mean.forEach((mean, i) =>
    assertAlmostEquals(found.mean[i], mean, 1e-4)
  );
}

async function commands(app: Application) {
  const [wasm, input, zkey] = ["circuit.wasm", "input.json", "circuit.zkey"].map((name) =>
    fixturePath(name)
  );
  for (const args of [["wc", wasm, input], ["zkev", zkey]]) {
    assertEquals(await app.command("snarkjs", args), { code: 0, stdout: "", stderr: "" });
  }
  const proving = await app.command("kiln", ["groth16", "prove", zkey]);
  assertEquals(proving.code, 0, proving.stderr);
  assert(await verify(key, publicSignals, app.json("proof.json")));
  assertEquals((await app.command("kiln", ["g16v"])).stdout, "OK!\n");

  const failures = [
    [["g16p", "absent.zkey"], 2, "absent.zkey: No such file or directory"],
    [["powersoftau", "new"], 2, "not part of Kiln"],
    [["g16p", zkey], 1, "install Chromium and set VK_ICD_FILENAMES"],
  ] as const;
  for (const [args, status, message] of failures) {
    const { code, stderr } = await app.command("snarkjs", [...args], {
      VK_ICD_FILENAMES: "absent",
    });
    assert(code === status && stderr.includes(message), stderr);
  }
}

async function chromium(app: Application) {
  await app.tool("esbuild", "page.mjs", "--bundle", "--format=esm", "--outfile=site/page.js");
  await Deno.writeTextFile(app.file("site/index.html"), "<!DOCTYPE html><title>Kiln</title>");
  await using server = serveFolder(app.file("site"), FIXTURES);
  const { results, verdicts, missing } = JSON.parse(await runPeer("chromium.mjs", [server.url]));
  assertEquals([verdicts, missing], [
    [true, false],
    "absent.zkey: the server answered with status 404",
  ]);
  for (const { proof } of results) assert(await verify(key, publicSignals, proof));
}

async function differential(app: Application) {
  await using server = serveFolder(FIXTURES);
  await app.node("differential.mjs", PEERS, FIXTURES, server.url);
}

longTest(
  "the packages are well formed, agree with snarkjs, and prove under Node and in Chromium",
  async () => {
    using folder = scratchFolder();
    cpSync(join(ROOT, "tests/npm/application"), folder.path, { recursive: true });
    await installApplication(folder.path, {
      dependencies: { kiln: "file:kiln.tgz", snarkjs: "file:kiln-snarkjs.tgz" },
    });
    const app = applicationIn(folder);
    // Side by side, because SwiftShader compiles on one core.
    const outcomes = await Promise.allSettled(
      [wellFormed, library, commands, chromium, differential].map((part) => part(app)),
    );
    assertEquals(outcomes.filter(({ status }) => status === "rejected"), []);

    await Deno.remove(app.file("node_modules/webgpu"), { recursive: true });
    const { stderr } = await app.command("kiln", ["g16p", fixturePath("circuit.zkey")]);
    assert(stderr.includes("npm install webgpu"), stderr);
  },
);
