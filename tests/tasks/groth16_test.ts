import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { needsContribution, solidityVerifierOf } from "../../mod.ts";
import { unpackSections } from "../groth16/setup/files.ts";
import { SHAPES } from "../groth16/shapes.ts";
import { fixture, fixturePath, withoutContribution } from "../groth16/support.ts";
import { longTest } from "../support/long.ts";
import { ROOT, runProgram, runTask, scratchFolder, withoutProgress } from "../support/tasks.ts";

const { input, witness, publicSignals } = fixture();

/** A folder that holds the fixture under snarkjs's default names. */
function project() {
  const folder = scratchFolder();
  Deno.copyFileSync(fixturePath("circuit.zkey"), folder.file("circuit_final.zkey"));
  for (const name of ["witness.wtns", "circuit.wasm", "input.json", "verification_key.json"]) {
    Deno.copyFileSync(fixturePath(name), folder.file(name));
  }
  return {
    ...folder,
    names: () => [...Deno.readDirSync(folder.path)].map(({ name }) => name).sort(),
    groth16: (...args: string[]) => runTask(["groth16", ...args], { cwd: folder.path }),
  };
}

function utf16(text: string) {
  const units = [...`\ufeff${text.replaceAll("\n", " \r\n")}`].map((unit) => unit.charCodeAt(0));
  return new Uint8Array(Uint16Array.from(units).buffer);
}

Deno.test("prove and verify work with the default names", async () => {
  using folder = project();
  assertEquals(await folder.groth16("prove"), { code: 0, stdout: "", stderr: "" });
  const written = await Deno.readTextFile(folder.file("public.json"));
  assertEquals(written, `[\n "${publicSignals[0]}",\n "41"\n]`);
  assertEquals(await folder.groth16("verify"), { code: 0, stdout: "OK!\n", stderr: "" });

  await Deno.writeFile(folder.file("public.json"), utf16(written.replace('"41"', "42")));
  const { code, stdout } = await folder.groth16("verify", "--json");
  assertEquals(code, 1);
  assertEquals(JSON.parse(stdout), { valid: false, reason: "the pairing equation does not hold" });
});

Deno.test("fullprove reads UTF-16 and bare big numbers, and shows no secret", async () => {
  using folder = project();
  const text = JSON.stringify(input, null, 2).replace(`"${input.x}"`, input.x);
  await Deno.writeFile(folder.file("my input.json"), utf16(text));
  const paths = ["my input.json", "circuit.wasm", "circuit_final.zkey", "out/p.json", "out/s.json"];
  const { code, stdout, stderr } = await folder.groth16("fullprove", ...paths, "-v", "--json");
  assertEquals(code, 0, stderr);
  assertStringIncludes(stderr, "s  checking the proof");
  assert(!(stdout + stderr).includes(input.x));
  const result = JSON.parse(stdout);
  assertEquals(result.publicSignals, publicSignals);
  assertEquals(result.proof, JSON.parse(await Deno.readTextFile(folder.file("out/p.json"))));
});

Deno.test("no public signals are written as an empty list", async () => {
  using folder = project();
  const { zkey, witness } = SHAPES["no public signals"]("bn254");
  await Deno.writeFile(folder.file("circuit_final.zkey"), zkey);
  await Deno.writeFile(folder.file("witness.wtns"), witness);
  assertEquals((await folder.groth16("prove", "--memory-mib", "64")).code, 0);
  assertEquals(await Deno.readTextFile(folder.file("public.json")), "[]");
});

Deno.test("an unsatisfying witness gives status 1 and no file, unless the check is off", async () => {
  using folder = project();
  const wrong = witness.slice();
  unpackSections(wrong).get(2)![32] ^= 1;
  await Deno.writeFile(folder.file("witness.wtns"), wrong);
  const before = folder.names();
  const { code, stderr } = await folder.groth16("prove");
  assertEquals([code, folder.names()], [1, before]);
  assertStringIncludes(stderr, "does not satisfy the circuit");
  assertEquals((await folder.groth16("prove", "--no-check")).code, 0);
  assertEquals((await folder.groth16("verify")).code, 1);
});

Deno.test("wtns check names the failing signals, as text, and r1cs info counts", async () => {
  using folder = project();
  Deno.copyFileSync(fixturePath("circuit.r1cs"), folder.file("circuit.r1cs"));
  const correct = await folder.groth16("wchk");
  assertEquals(
    [correct.code, correct.stdout, withoutProgress(correct.stderr)],
    [0, "WITNESS IS CORRECT\n", ""],
  );
  assertStringIncludes((await folder.groth16("r1cs", "info")).stdout, "# of Constraints: 4\n");

  const wrong = witness.slice();
  unpackSections(wrong).get(2)![9 * 32] ^= 1;
  Deno.writeFileSync(folder.file("witness.wtns"), wrong);
  Deno.writeTextFileSync(folder.file("circuit.sym"), "3,3,0,main.\x1b[2Jx\n");
  const { code, stdout } = await folder.groth16("wtns", "check");
  assertEquals([code, stdout.split("\n").slice(2)], [1, [
    "  A has main.\\x1b[2Jx",
    "  B has main.\\x1b[2Jx",
    "  C has wire 9",
    "",
  ]]);
  const named = await folder.groth16("wchk", "--sym", fixturePath("circuit.sym"), "--json");
  assertEquals(JSON.parse(named.stdout).failure.c, [{ wire: 9, name: "main.square" }]);
});

Deno.test("--log shows the circuit's log(), on standard error", async () => {
  using folder = project();
  const said = { code: 0, stdout: "", stderr: `x is ${input.x}\n` };
  assertEquals(await folder.groth16("wc", "--log"), said);
  assertEquals(await folder.groth16("fullprove", "--log"), said);
});

Deno.test("each action that uses a key warns of one that has had no contribution", async () => {
  using folder = project();
  const { zkey, key } = fixture();
  const fresh = withoutContribution(zkey);
  Deno.writeFileSync(folder.file("circuit_final.zkey"), fresh);
  for (const words of ["zkev", "zkesv", "prove --no-check", "verify"]) {
    const { stderr } = await folder.groth16(...words.split(" "));
    assert(
      /^warning: .*anyone can forge.*zkey contribute.*\n$/.test(stderr),
      `${words}: ${stderr}`,
    );
  }
  assertEquals(Deno.readTextFileSync(folder.file("verifier.sol")), await solidityVerifierOf(fresh));
  const exported = JSON.parse(Deno.readTextFileSync(folder.file("verification_key.json")));
  const verdicts = await Promise.all([fresh, exported, zkey, key].map(needsContribution));
  assertEquals(verdicts, [true, true, false, false]);
});

Deno.test("bad input gives status 2, names the file and changes nothing", async () => {
  using folder = project();
  await Deno.writeTextFile(
    folder.file("short.json"),
    JSON.stringify({ x: 1, matrix: input.matrix }),
  );
  await Deno.mkdir(folder.file("build/c_js"), { recursive: true });
  await Deno.copyFile(fixturePath("circuit.wasm"), folder.file("build/c_js/c.wasm"));
  await Deno.copyFile(fixturePath("circuit.sym"), folder.file("build/c.sym"));
  const key = "circuit_final.zkey";
  const cases: [string[], string][] = [
    [["proof"], 'did you mean "prove"?'],
    [
      ["prove", "witness.wtns", key],
      "witness.wtns: expected a proving key (.zkey), found a witness",
    ],
    [["prove", fixturePath("plonk.zkey")], "plonk.zkey: expected a Groth16 key, found a PLONK key"],
    [["prove", key, fixturePath("witness.wtns", "bls12-381")], "witness.wtns: the witness is for"],
    [["prove", key, "absent.wtns"], "absent.wtns: "],
    [["prove", key, "witness.wtns", "a.json", "./a.json"], "given twice"],
    [["prove", key, "witness.wtns", "circuit.wasm"], "would overwrite a witness generator"],
    [["prove", key, "witness.wtns", "build"], "build: expected a file, found a folder"],
    [["prove", key, "witness.wtns", "a", "b", "c"], 'unexpected argument "c"'],
    [
      ["fullprove", "circuit.wasm", "input.json"],
      "circuit.wasm: expected JSON, found a witness gen",
    ],
    [
      ["fullprove", "short.json", "build/c_js/c.wasm"],
      'short.json: missing input signal "determinant"',
    ],
    [["verify", key], "expected JSON, found a proving key"],
    [["prove", "--log"], "--log is for fullprove and wtns calculate, and not for prove"],
    [["wchk", fixturePath("circuit.r1cs"), "--sym", "absent.sym"], "absent.sym: "],
    [["zkesv", key, "witness.wtns"], "would overwrite a witness"],
  ];
  const before = folder.names();
  for (const [args, message] of cases) {
    const { code, stdout, stderr } = await folder.groth16(...args);
    assertEquals([code, stdout], [2, ""], stderr);
    assertStringIncludes(stderr, message);
  }
  assertEquals(folder.names(), before);
});

Deno.test("--trace and --report give each kernel and each host step from the start", async () => {
  using folder = scratchFolder();
  const files = ["circuit.zkey", "witness.wtns"].map((name) =>
    `${ROOT}tests/groth16/fixtures/bn254/${name}`
  );
  const args = ["groth16", "prove", ...files, "--trace", "trace.json", "--report", "report.html"];
  const { code, stderr } = await runTask(args, { cwd: folder.path });
  assertEquals(code, 0, stderr);
  const steps = ["starting", "opening the device", "bn254 G2: import", "assembling and checking"];
  for (const file of ["trace.json", "report.html"]) {
    const text = await Deno.readTextFile(folder.file(file));
    assertEquals(steps.filter((step) => !text.includes(step)), [], file);
  }
});

Deno.test("--trace and --report overwrite no input, no key and no other output", async () => {
  using folder = scratchFolder();
  const { zkey, witness } = fixture();
  const given = { "circuit.zkey": zkey, "other.zkey": zkey, "witness.wtns": witness };
  for (const [name, bytes] of Object.entries(given)) await Deno.writeFile(folder.file(name), bytes);
  for (
    const flags of [
      ["--trace", "circuit.zkey"],
      ["--report", "other.zkey"],
      ["--trace", "proof.json"],
      ["--trace", "times", "--report", "times"],
    ]
  ) {
    const args = ["groth16", "prove", "circuit.zkey", "witness.wtns", ...flags];
    const { code, stderr } = await runTask(args, { cwd: folder.path });
    assertEquals(code, 2, stderr);
    assertStringIncludes(stderr, "overwrit");
  }
  assertEquals([...Deno.readDirSync(folder.path)].length, 3);
  for (const [name, bytes] of Object.entries(given)) {
    assertEquals(await Deno.readFile(folder.file(name)), new Uint8Array(bytes));
  }
});

longTest("snarkjs's short and long names write what snarkjs writes", async () => {
  using folder = scratchFolder();
  const inFolder = (...args: string[]) => runTask(["groth16", ...args], { cwd: folder.path });
  const [wasm, input, zkey] = ["circuit.wasm", "input.json", "circuit.zkey"].map((name) =>
    fixturePath(name)
  );
  const written = (name: string) => Deno.readFileSync(folder.file(name));
  // The second of each pair writes over the first.
  for (const words of [["wc"], ["wtns", "calculate"]]) {
    assertEquals((await inFolder(...words, wasm, input)).code, 0);
    assertEquals(written("witness.wtns"), fixture().witness);
  }
  for (const words of [["zkev"], ["zkey", "export", "verificationKey"]]) {
    assertEquals((await inFolder(...words, zkey)).code, 0);
    assertEquals(
      JSON.parse(new TextDecoder().decode(written("verification_key.json"))),
      fixture().key,
    );
  }
  assertEquals((await inFolder("g16f", input, wasm, zkey)).code, 0);
  assertEquals((await inFolder("g16v")).stdout, "OK!\n");
  const snarkjs = `${ROOT}/tests/peers/node_modules/.bin/snarkjs`;
  assertEquals(
    (await inFolder("zkesc")).stdout,
    await runProgram(snarkjs, ["zkesc"], { cwd: folder.path }),
  );

  Deno.copyFileSync(zkey, folder.file("key"));
  for (const args of [["wc", wasm, input, "key"], ["zkev", zkey, "key"]]) {
    assertEquals([(await inFolder(...args)).code, written("key")], [2, fixture().zkey]);
  }
});

Deno.test("pipes are read and written, and snarkjs's other names are known", async () => {
  using folder = project();
  const kiln = `"$0" run --quiet -A "$1"`;
  const script = `${kiln} wc <(cat circuit.wasm) <(cat input.json) >(cat > piped.wtns) && wait $! &&
    cat piped.wtns | ${kiln} wej /dev/stdin`;
  const args = ["-c", script, Deno.execPath(), `${ROOT}/tasks/kiln.ts`];
  await runProgram("bash", args, { cwd: folder.path });
  const values = JSON.parse(Deno.readTextFileSync(folder.file("witness.json")));
  assertEquals(values.slice(0, 3), ["1", ...publicSignals]);

  const files = ["public.json", "proof.json"].map((name) => fixturePath(name));
  assertStringIncludes((await folder.groth16("generatecall", ...files)).stdout, '["0x');
  const refusals = [
    ["r1cs print", '"r1cs print" is a command of snarkjs'],
    ["zkej", "hybrid npm package"],
    ["zkey export verificationky", 'did you mean "zkey export verificationkey"?'],
  ];
  for (const [words, message] of refusals) {
    assertStringIncludes((await folder.groth16(...words.split(" "))).stderr, message);
  }
});
