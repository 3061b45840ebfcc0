import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { pairedRatio } from "../../src/workloads/proving/effects.ts";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { idleGaps, utilisation } from "../../tasks/proving/spans.ts";
import {
  assertProofIn,
  falseWitness,
  inputFor,
  namesIn,
  outputNames,
  signalsFor,
  startKiln,
  until,
  writeInputs,
} from "../groth16/pipeline/support.ts";
import { fixture, fixturePath } from "../groth16/support.ts";
import { uncontributedKey } from "../service/server.ts";
import { longTest } from "../support/long.ts";
import { finished, ROOT, runTask, scratchFolder } from "../support/tasks.ts";

const PIPELINE = join(ROOT, "tasks/workloads/pipeline.toml");
const SWEEP = join(ROOT, "tasks/workloads/sweep.toml");

function set(...settings: string[]) {
  return settings.flatMap((setting) => ["--set", setting]);
}

async function runJson(args: string[], cwd: string) {
  const { code, stdout, stderr } = await runTask(["run", ...args, "--json"], { cwd });
  assert(stdout, stderr);
  return { code, ...JSON.parse(stdout) };
}

Deno.test("the ready-to-run file proves its inputs, with a trace and a report", async () => {
  using folder = scratchFolder();
  const args = [PIPELINE, ...set("output=out"), "--trace", "t.json", "--report", "r.html"];
  const result = await runJson(args, folder.path);
  assertEquals([result.code, result.proved, result.failed], [0, 5, []]);
  assert(result.deviceBusy > 0 && result.deviceBusy < 1 && result.aloneSeconds.device > 0);
  assertEquals(result.secondsPerProof, result.seconds / 5);
  await assertProofIn(folder.file("out"), "pair.part1", signalsFor(5));

  const { traceEvents } = JSON.parse(await Deno.readTextFile(folder.file("t.json")));
  for (const stage of ["synthesis", "device", "tail", "release"]) {
    assertEquals(traceEvents.filter(({ name }: { name: string }) => name === stage).length, 5);
  }
  const report = await Deno.readTextFile(folder.file("r.html"));
  for (const title of ["Waterfall", "Device utilisation", "Idle gaps", "Stages under load"]) {
    assertStringIncludes(report, `<h2>${title}</h2>`);
  }
});

Deno.test("bad witnesses fail their own jobs, and a job's partitions are written together", async () => {
  using folder = scratchFolder();
  const { witness, publicSignals } = fixture();
  const contents = {
    "<b>é.WTNS": witness,
    "false.wtns": falseWitness(),
    "empty.wtns": new Uint8Array(),
    "pair.part1.wtns": witness,
    "pair.part2.wtns": falseWitness(),
    "._hidden.wtns": new Uint8Array(),
  };
  for (const [name, bytes] of Object.entries(contents)) {
    Deno.writeFileSync(folder.file(name), bytes);
  }
  const keys = set("workload=pipeline", `zkey=${fixturePath("circuit.zkey")}`, "witnesses=.");
  const controls = ["reaper", "cap_tail", "yield_synthesis"].map((x) => `controls.${x}=false`);
  const { code, proved, failed } = await runJson(
    [...keys, ...set("output=out", "g2=host", "spmv=host", ...controls), "--report", "r.html"],
    folder.path,
  );
  assertEquals([code, proved], [1, 1]);
  assertEquals(failed.map(({ name }: { name: string }) => name), ["empty", "false", "pair"]);
  assertStringIncludes(failed[2].error, "pair.part2.wtns: the proof failed its self-check");
  assertEquals(namesIn(folder.file("out")), outputNames(["<b>é"]));
  await assertProofIn(folder.file("out"), "<b>é", publicSignals);
  assert(!Deno.readTextFileSync(folder.file("r.html")).includes("<b>é"));
});

Deno.test("a key straight from its setup gets a warning", async () => {
  using folder = scratchFolder();
  Deno.writeFileSync(folder.file("fresh.zkey"), uncontributedKey());
  const args = ["run", PIPELINE, ...set("zkey=fresh.zkey", "output=out")];
  const { stderr } = await runTask(args, { cwd: folder.path });
  assert(/warning: fresh\.zkey: .*anyone can forge/.test(stderr), stderr);
});

Deno.test("a second run proves again exactly what is stale, damaged or missing", async () => {
  using folder = scratchFolder();
  writeInputs(folder.path, 6);
  const utf16 = Buffer.from(`\ufeff${JSON.stringify(inputFor(5))}\r\n`, "utf16le");
  Deno.writeFileSync(folder.file("5.json"), utf16);
  const args = [PIPELINE, ...set("inputs=.", "output=.")];
  assertEquals((await runJson(args, folder.path)).proved, 6);
  const kept = Deno.readTextFileSync(folder.file("0.proof.json"));
  Deno.writeTextFileSync(folder.file("1.json"), JSON.stringify(inputFor(9)));
  Deno.truncateSync(folder.file("2.proof.json"), 50);
  Deno.copyFileSync(folder.file("0.proof.json"), folder.file("3.proof.json"));
  Deno.renameSync(folder.file("4.public.json"), folder.file(".4.public.json.partial"));

  const second = await runJson(args, folder.path);
  assertEquals([second.code, second.proved, second.skipped], [0, 4, 2]);
  assertEquals(Deno.readTextFileSync(folder.file("0.proof.json")), kept);
  for (const [name, x] of [0, 9, 2, 3, 4, 5].entries()) {
    await assertProofIn(folder.path, name, signalsFor(x));
  }
  assertEquals(namesIn(folder.path).length, 18);
  const third = await runJson([...args, "--report", "r.html"], folder.path);
  assertEquals([third.code, third.skipped, third.secondsPerProof], [0, 6, null]);
});

longTest("after Ctrl-C and after kill -9, the next run finishes the rest", async () => {
  using folder = scratchFolder();
  const [inputs, output] = [writeInputs(folder.file("in"), 40), folder.file("out")];
  const args = [PIPELINE, ...set(`inputs=${inputs}`, `output=${output}`)];
  const proofs = () => namesIn(output).filter((name) => name.endsWith(".proof.json")).length;
  for (const signal of ["SIGINT", "SIGKILL"] as const) {
    const before = proofs();
    const child = startKiln(["run", ...args, "--json"]);
    await until(() => proofs() > before);
    child.kill(signal);
    const { stdout } = await finished(child);
    if (signal === "SIGKILL") continue;
    const { interrupted, proved, failed } = JSON.parse(stdout);
    assertEquals([interrupted, proved, failed], [true, proofs(), []]);
  }
  const done = proofs();
  assert(done < 40);
  const { proved, skipped } = await runJson(args, folder.path);
  assertEquals([skipped, proved], [done, 40 - done]);
  assertEquals(namesIn(output), outputNames([...Array(40).keys()]));
});

Deno.test("bad files and keys exit with 2 and name the cause", async () => {
  using folder = scratchFolder();
  Deno.writeTextFileSync(folder.file("file"), "");
  const cases = [
    [["witnesses=."], "witnesses: cannot be given with wasm or inputs"],
    [["inputs=."], "the folder has no .json file"],
    [[`zkey=${fixturePath("plonk.zkey")}`], "plonk.zkey: expected a Groth16 key"],
    [[`wasm=${fixturePath("circuit.zkey")}`], "circuit.zkey: expected a witness generator"],
    [["controls.reeper=false"], "reaper"],
    [["output=file"], "file/identity.public.json"],
  ] as const;
  for (const [settings, message] of cases) {
    const args = ["run", PIPELINE, ...set("output=out", ...settings)];
    const { code, stdout, stderr } = await runTask(args, { cwd: folder.path });
    assertEquals([code, stdout], [2, ""]);
    assertStringIncludes(stderr, message);
  }
});

longTest("a sweep runs every concurrency with all controls on and with each one off", async () => {
  using folder = scratchFolder();
  const args = [SWEEP, ...set("proofs=2", "warmup=0", "concurrency=[1, 2]"), "--report", "r.html"];
  const { code, runs } = await runJson(args, folder.path);
  assertEquals(code, 0);
  assertEquals(
    runs.map(({ off, concurrency, proved }: Record<string, unknown>) => [off, concurrency, proved]),
    [null, "reaper", "yield_synthesis", "cap_tail"].flatMap((off) => [[off, 1, 2], [off, 2, 2]]),
  );
  assertStringIncludes(Deno.readTextFileSync(folder.file("r.html")), "cap_tail off");

  const twice = set("rounds=2", "proofs=1", "concurrency=[1]", 'vary=["reaper"]');
  const { runs: [on1, on2, off1, off2], effects } = await runJson([...args, ...twice], folder.path);
  assertEquals([on2.round, off1.off, effects.length], [2, "reaper", 1]);
  const pairs = [[off1, on1], [off2, on2]].map(([off, on]) =>
    [off.secondsPerProof, on.secondsPerProof] as const
  );
  assertEquals(effects[0].secondsPerProof, pairedRatio(pairs));

  Deno.writeTextFileSync(folder.file("bad.json"), JSON.stringify(inputFor(1, 0)));
  const bad = await runJson([...args, ...set("inputs=.")], folder.path);
  assertEquals([bad.code, bad.runs, bad.failed[0].name], [1, [], "bad"]);
});

Deno.test("an effect's interval is Student's, on the logarithms of the ratios", () => {
  // Logarithms of 1, 2 and 3 have a mean of 2 and a standard error of 1/√3.
  const { ratio, low, high } = pairedRatio([1, 2, 3].map((log) => [5 * Math.exp(log), 5]));
  assertEquals([ratio, low, high].map((each) => Math.log(each).toFixed(3)), [
    "2.000",
    "-0.484",
    "4.484",
  ]);
});

Deno.test("the report's gaps and utilisation follow from the spans", () => {
  const spans = Object.entries({
    synthesis: [[0, 12], [12, 30]],
    device: [[12, 24], [30, 42]],
    tail: [[24, 26], [42, 48]],
  }).flatMap(([name, times]) => times.map(([start, end]) => ({ track: name, name, start, end })));
  assertEquals(idleGaps(spans), [
    { start: 0, seconds: 12, cause: "synthesis" },
    { start: 24, seconds: 6, cause: "tail, then synthesis" },
    { start: 42, seconds: 6, cause: "tail" },
  ]);
  const busy = utilisation(spans).filter(([, share]) => share === 100).map(([from]) => +from);
  assertEquals([busy.length, busy[0], busy[12]], [24, 12, 30]);
});
