/** The packages as a user gets them: packed, installed by npm, and run by Node and Chromium. */
import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { Oracle, verify } from "../../mod.ts";
import { fixture, fixturePath, runPeer } from "../groth16/support.ts";
import { testGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { serveFolder } from "../support/serve.ts";
import { finished, ROOT, scratchFolder } from "../support/tasks.ts";
import { dawnEnvironment, install, pack } from "./support.ts";

import {
  allOf,
  type Application,
  FIXTURE,
  FIXTURES,
  frameworks,
  hybridPage,
  MODEL,
  PEERS,
  typesCompile,
  writeApplication,
} from "./application.ts";
import { hybridPackage, overrides } from "./hybrid.ts";
import {
  deviceProcess,
  droppedKeys,
  FURTHER_NODES,
  onFurtherNodes,
  provingCalls,
  threads,
} from "./nodes.ts";

const { key, publicSignals } = fixture();

async function wellFormed(app: Application) {
  const installed = Object.keys(app.json("package-lock.json").packages).slice(1);
  assertEquals(
    installed.map((path) => path.replace("node_modules/", "")),
    ["@webgpu/types", "debug", "kiln", "ms", "snarkjs", "snarkjs-types", "webgpu"],
  );
  for (const [name, tarball] of [["kiln", "kiln.tgz"], ["snarkjs", "kiln-snarkjs.tgz"]]) {
    assertEquals(app.json(`node_modules/${name}/package.json`).scripts, undefined);
    await app.tool("publint", "run", tarball, "--strict");
    await app.tool("attw", tarball, "--no-definitely-typed");
  }
  const licences = Deno.readTextFileSync(app.file("node_modules/snarkjs/LICENSE"));
  for (const name of ["hashes", "ciphers"]) {
    assertStringIncludes(licences, `Bundled: @noble/${name}`);
  }
  const script = Deno.readTextFileSync(app.file("node_modules/snarkjs/build/snarkjs.min.js"));
  assert(!script.includes("key-making"), "a page that only proves loads the making of keys");
  await typesCompile(app, ["types", "types_of_snarkjs"]);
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
    [["powersoftau", "verify"], 2, "not part of Kiln"],
    [["g16p", zkey], 1, "install Chromium and set VK_ICD_FILENAMES"],
  ] as const;
  for (const [args, status, message] of failures) {
    const { code, stderr } = await app.command("snarkjs", [...args], {
      VK_ICD_FILENAMES: "absent",
    });
    assert(code === status && stderr.includes(message), stderr);
  }
  const old = await app.command("kiln", ["g16p", zkey], {
    NODE_OPTIONS: "--require ./old_system.cjs",
  });
  assertStringIncludes(old.stderr, "It needs macOS 26 or later, and this is macOS 15.");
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

async function ceremony(app: Application) {
  await app.node("ceremony.mjs", PEERS, FIXTURE);
  // The entropy's pipe stays open, as a terminal does, and must not keep the command alive.
  const child = new Deno.Command(app.file("node_modules/.bin/kiln"), {
    args: ["zkey", "contribute", "ceremony/second.zkey", "ceremony/third.zkey"],
    cwd: app.path,
    env: dawnEnvironment(),
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const input = child.stdin.getWriter();
  await input.write(new TextEncoder().encode("some text\n"));
  const { stdout, stderr } = await finished(child);
  await input.close();
  assert(stdout.includes("Contribution hash"), stderr);
}

async function ownPackages(tarballs: string, t: Deno.TestContext) {
  using folder = scratchFolder();
  const app = writeApplication(folder);
  cpSync(tarballs, folder.path, { recursive: true });
  await install(folder.path, {
    dependencies: { kiln: "file:kiln.tgz", snarkjs: "file:kiln-snarkjs.tgz" },
  });
  await allOf(
    [wellFormed, library, commands, chromium, differential, ceremony].map((part) => part(app)),
  );
  const endings = [threads, deviceProcess, droppedKeys];
  await allOf([frameworks(app, ["kiln"]), ...endings.map((part) => part(app))]);
  await onFurtherNodes(t, app, [library, commands, provingCalls, ...endings]);
  const { plain, insisting } = await hybridPage(app, { insecure: true });
  for (const message of [plain, insisting]) {
    assertStringIncludes(message, "needs HTTPS or localhost");
  }

  await Deno.remove(app.file("node_modules/webgpu"), { recursive: true });
  const { stderr } = await app.command("kiln", ["g16p", fixturePath("circuit.zkey")]);
  assert(stderr.includes("npm install webgpu"), stderr);
}

longTest("the packages", async (t) => {
  using tarballs = scratchFolder();
  await pack(tarballs.path);
  const steps = {
    "Kiln's own are well formed, agree with snarkjs, and prove under Node and in Chromium":
      ownPackages,
    "the hybrid one has all of snarkjs, chooses a prover and says which": hybridPackage,
    "the README's line works with npm, pnpm and Yarn": overrides,
  };
  for (const [name, step] of Object.entries(steps)) {
    await t.step(name, (t) => step(tarballs.path, t));
  }
});

if (FURTHER_NODES.length === 0) {
  Deno.test.ignore("further Nodes are left out, as KILN_NODES is not set (long)", () => {});
}
