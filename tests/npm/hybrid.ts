/** The steps of packages_test.ts for the hybrid package. */
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { verify } from "../../mod.ts";
import { readR1cs } from "../groth16/setup/constraints.ts";
import { trapdoorKey } from "../groth16/setup/trapdoor_key.ts";
import { fixture, fixturePath, runPeer, withoutContribution } from "../groth16/support.ts";
import { CURRENT_MESA } from "../configurations/configurations.ts";
import { randomCircuit } from "../groth16/shapes.ts";
import { serveFolder } from "../support/serve.ts";
import { runProgram, scratchFolder } from "../support/tasks.ts";
import { dawnEnvironment, install, type Manager, overrideFor } from "./support.ts";
import {
  allOf,
  type Application,
  applicationIn,
  FIXTURE,
  FIXTURES,
  frameworks,
  hybridPage,
  typesCompile,
  writeApplication,
} from "./application.ts";
import { droppedKeys, onFurtherNodes } from "./nodes.ts";

const { key, publicSignals } = fixture();

async function hybridChooses(app: Application) {
  const [first, last] = JSON.parse(await app.node("hybrid.mjs", FIXTURE));
  assertEquals(
    [first.prover, last.prover],
    ["snarkjs", CURRENT_MESA ? "kiln" : "snarkjs"],
    last.reason,
  );
  const env = { VK_ICD_FILENAMES: "absent" };
  const bare = JSON.parse(
    await runProgram("node", ["hybrid.mjs", FIXTURE], { cwd: app.path, env }),
  );
  assertStringIncludes(bare[1].reason, "no WebGPU adapter");
}

async function hybridInChromium(app: Application) {
  for (const insecure of [false, true]) {
    const { plain, stored, databases, hasKernels, insisting, log } = await hybridPage(app, {
      insecure,
    });
    const proved = `snarkjs ${publicSignals[0]}`;
    assertEquals([plain, stored, databases, hasKernels], [proved, proved, [], false]);
    assertStringIncludes(insisting, insecure ? "needs HTTPS" : "hardware acceleration");
    assertEquals(log.filter((line: string) => line.startsWith("kiln: snarkjs made")).length, 1);
  }
  // As a script tag loads it.
  await Deno.writeTextFile(
    app.file("index.html"),
    '<script src="node_modules/snarkjs/build/snarkjs.min.js"></script>',
  );
  const call = 'snarkjs.groth16.prove("bn254/circuit.zkey", "bn254/witness.wtns")';
  const keys = 'snarkjs.powersOfTau.newAccumulator({ name: "bn128" }, 1, { type: "mem" }, null, ' +
    '{ prover: "kiln" })';
  await Deno.writeTextFile(
    app.file("page.js"),
    `export const run = async () => (await ${keys}, await ${call}, snarkjs.kiln.lastProof);`,
  );
  await using server = serveFolder(app.path, FIXTURES);
  assertEquals(JSON.parse(await runPeer("chromium.mjs", [server.url])).prover, "snarkjs");
}

async function hybridCommand(app: Application) {
  const [zkey, witness] = ["circuit.zkey", "witness.wtns"].map((name) => fixturePath(name));
  assertEquals(
    (await app.command("snarkjs", ["zkey", "export", "solidityverifier", zkey])).code,
    0,
  );
  assertStringIncludes(Deno.readTextFileSync(app.file("verifier.sol")), "function verifyProof");
  for (const [KILN_PROVER, said] of [["auto", "snarkjs made"], ["kiln", "Kiln made"]]) {
    const args = ["groth16", "prove", zkey, witness, `${KILN_PROVER}.json`];
    const { stderr } = await app.command("snarkjs", args, { ...dawnEnvironment(), KILN_PROVER });
    assertStringIncludes(stderr, said);
    assert(await verify(key, publicSignals, app.json(`${KILN_PROVER}.json`)));
  }
  assertStringIncludes(
    (await app.command("snarkjs", ["g16p", witness, zkey])).stderr,
    "found a witness",
  );
}

async function hybridKeys(app: Application) {
  const running = new Deno.Command("node", { args: ["hybrid_keys.mjs"], cwd: app.path });
  const { code, stderr } = await running.output();
  const said = new TextDecoder().decode(stderr);
  assertEquals([code, ...said.match(/^kiln: [^:]*?(?=[:)])/gm) ?? []], [
    0,
    "kiln: Kiln ran powersOfTau.newAccumulator (it is faster, and needs no device",
    "kiln: snarkjs runs powersOfTau.contribute (it is faster for a job this small",
    "kiln: snarkjs runs powersOfTau.newAccumulator (Kiln failed",
  ], said);
  const commands = {
    "ptn bn128 2 0.ptau": "Kiln ran powersoftau new",
    "ptc 0.ptau 1.ptau -e=text -n=first": "snarkjs runs powersoftau contribute",
  };
  for (const [words, line] of Object.entries(commands)) {
    const { code, stderr } = await app.command("snarkjs", words.split(" "));
    assert(code === 0 && stderr.includes(line), stderr);
  }
}

async function hybridUnderPolicy(app: Application) {
  const bundling = ["--bundle", "--splitting", "--format=esm", "--outdir=strict"];
  await app.tool("esbuild", "page=strict_page.mjs", ...bundling);
  const policy = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
  await Deno.writeTextFile(
    app.file("strict/index.html"),
    `<!DOCTYPE html><meta http-equiv="Content-Security-Policy" content="${policy}">`,
  );
  await using server = serveFolder(app.file("strict"), FIXTURES);
  const { verdicts, accumulator, log } = JSON.parse(await runPeer("chromium.mjs", [server.url]));
  assertEquals([verdicts, accumulator], [[true, "snarkjs", true, "snarkjs"], true]);
  assertStringIncludes(log.join(), 'Content-Security-Policy, it needs "worker-src blob:"');
}

async function oneAnswer(app: Application) {
  await runPeer("circom.mjs", [app.file("bus.circom"), "bn254", app.file("bus")]);
  Deno.copyFileSync(app.file("bus/circuit_js/circuit.wasm"), app.file("bus.wasm"));
  const zkey = trapdoorKey(readR1cs(Deno.readFileSync(app.file("bus/circuit.r1cs"))));
  Deno.writeFileSync(app.file("bus.zkey"), zkey);
  await app.node("one_answer.mjs", FIXTURE);

  const snarkjs = (words: string) => app.command("snarkjs", words.split(" "));
  const long = "18446744073709551617";
  const input = `{"note": {"owner": 1, "amount": ${long}}, "fee": ${long}}`;
  Deno.writeTextFileSync(app.file("bus.json"), input);
  const proving = await snarkjs("groth16 fullprove bus.json bus.wasm bus.zkey p.json s.json --log");
  assertStringIncludes(proving.stderr, `fee: ${long} €\nkiln: snarkjs made`);
  assertEquals(app.json("s.json"), [long, "0"]);
  assertEquals(await snarkjs("wc bus.wasm bus.json bus.wtns"), { code: 0, stdout: "", stderr: "" });
  assertEquals((await snarkjs("wchk bus/circuit.r1cs bus.wtns")).stdout, "WITNESS IS CORRECT\n");

  await snarkjs("zkev bus.zkey k.json");
  assertEquals((await snarkjs("g16v k.json s.json p.json")).code, 0);
  Deno.writeTextFileSync(app.file("s.json"), `["${long}"]`);
  assertEquals((await snarkjs("g16v k.json s.json p.json")).code, 1);

  Deno.writeFileSync(app.file("fresh.zkey"), withoutContribution(zkey));
  for (const words of ["zkesv fresh.zkey v.sol", "g16p fresh.zkey bus.wtns p.json s.json"]) {
    const { code, stderr } = await snarkjs(words);
    assert(code === 0 && stderr.includes("anyone can forge"), stderr);
  }
}

const hybridDrops = (app: Application) => app.node("--expose-gc", "hybrid_dropped.mjs", FIXTURE);

export async function hybridPackage(tarballs: string, t: Deno.TestContext) {
  using folder = scratchFolder();
  const app = writeApplication(folder);
  const large = randomCircuit("bn254", 9000, 2).files(1);
  Deno.writeFileSync(app.file("large.zkey"), large.zkey);
  Deno.writeFileSync(app.file("large.wtns"), large.witness);
  const tarball = join(tarballs, "kiln-snarkjs-hybrid.tgz");
  await install(folder.path, { dependencies: { snarkjs: `file:${tarball}` } });
  await allOf([
    app.tool("publint", "run", tarball, "--strict"),
    typesCompile(app, ["types_of_snarkjs"]),
    frameworks(app, ["kiln", "snarkjs"]),
    hybridKeys(app),
    ...[hybridChooses, hybridInChromium, hybridUnderPolicy, hybridCommand, oneAnswer, hybridDrops]
      .map((part) => part(app)),
  ]);
  await onFurtherNodes(t, app, [hybridCommand, droppedKeys, hybridDrops]);
}

/** A dependency that asks for snarkjs gets the hybrid package, and that gets the real one. */
export async function overrides(tarballs: string) {
  for (const manager of ["npm", "pnpm", "yarn"] as Manager[]) {
    using folder = scratchFolder();
    const library = { name: "library", version: "1.0.0", dependencies: { snarkjs: "0.7.5" } };
    Deno.mkdirSync(folder.file("package"));
    Deno.writeTextFileSync(folder.file("package/package.json"), JSON.stringify(library));
    Deno.writeTextFileSync(folder.file("package/index.js"), 'module.exports = require("snarkjs");');
    await runProgram("tar", ["czf", "library.tgz", "package"], { cwd: folder.path });
    const override = overrideFor(manager, join(tarballs, "kiln-snarkjs-hybrid.tgz"));
    await install(
      folder.path,
      { dependencies: { library: "file:library.tgz" }, ...override },
      manager,
    );
    const code = `const { groth16, kiln } = require("library");
      groth16.prove(...process.argv.slice(1))
        .then(() => (console.log(kiln.lastProof.prover), curve_bn128.terminate()));`;
    const paths = ["circuit.zkey", "witness.wtns"].map((name) => fixturePath(name));
    const output = await applicationIn(folder).node(
      "--input-type=commonjs",
      "--eval",
      code,
      ...paths,
    );
    assertEquals(output.trim(), "snarkjs", manager);
  }
}
