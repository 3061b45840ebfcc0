/** Every task that uses the device, with no adapter, with device loss and out of memory. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "node:path";
import { transcript } from "../../src/othello/notation.ts";
import { CATALOG } from "../../tasks/views/catalog.ts";
import { writeInputs } from "../groth16/pipeline/support.ts";
import { randomGame } from "../othello/samples.ts";
import { startRedis } from "../service/redis_server.ts";
import { longTest } from "../support/long.ts";
import { finished, ROOT, runTask, scratchFolder } from "../support/tasks.ts";

const FAULTS = {
  "no adapter": /no WebGPU adapter was found/,
  "device loss": /device was lost/,
  "out of memory": /out of memory/,
};

const fixture = (name: string) => join(ROOT, "tests/groth16/fixtures/bn254", name);
const BROKEN_KILN = [
  ...["run", "--quiet", "--config", join(ROOT, "deno.json"), "--allow-all"],
  ...["--preload", join(ROOT, "tests/tasks/broken_device.ts"), join(ROOT, "tasks/kiln.ts")],
];
const SETTINGS: Record<string, string[]> = {
  match: [`first.command=${JSON.stringify([Deno.execPath(), ...BROKEN_KILN, "engine", "gtp"])}`],
  msm: ["size=64"],
  ntt: ["size=64"],
  train: ["output=weights", "checkpoint=checkpoint"],
  training_games: ["output=games", "games=4"],
  oracle_play: ["output=games"],
  pipeline: ["output=proofs"],
};
const workloads = Object.keys(CATALOG).map((name) => [
  "run",
  join(ROOT, `tasks/workloads/${name}.toml`),
  ...(SETTINGS[name] ?? []).flatMap((setting) => ["--set", setting]),
]);
const COMMANDS = [
  ...workloads,
  ["analyze", "f5d6"],
  ["engine", "gtp"],
  ["engine", "nboard"],
  ["play"],
  ["groth16", "prove", fixture("circuit.zkey"), fixture("witness.wtns")],
  ["groth16", "fullprove", fixture("input.json"), fixture("circuit.wasm"), fixture("circuit.zkey")],
  ["groth16", "zkey", "beacon", fixture("circuit.zkey"), "new.zkey", "00", "10"],
  ["doctor"],
];

function runBroken(fault: string, args: string[], cwd: string) {
  return finished(new Deno.Command(Deno.execPath(), {
    args: [...BROKEN_KILN, ...args],
    cwd,
    env: { KILN_TEST_FAULT: fault },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn());
}

for (const [fault, message] of Object.entries(FAULTS)) {
  (fault === "no adapter" ? Deno.test : longTest)(
    `${fault}: each task fails with a short message and writes nothing`,
    async (test) => {
      using vectors = scratchFolder();
      const nothing = [{ Name: "infinity", Input: "", Expected: "0".repeat(128) }];
      await Deno.writeTextFile(vectors.file("bn256Add.json"), JSON.stringify(nothing));
      for (const args of [...COMMANDS, ["conformance", vectors.path]]) {
        await test.step(args.slice(0, 2).join(" ").replace(ROOT, ""), async () => {
          using folder = scratchFolder();
          const { code, stdout, stderr } = await runBroken(fault, args, folder.path);
          assertEquals(code, 1, stderr);
          assertMatch(stdout + stderr, message);
          assert(!/^\s+at |Uncaught|panicked/m.test(stderr), stderr);
          assertEquals([...Deno.readDirSync(folder.path)], []);
        });
      }
    },
  );

  longTest(`${fault}: a queue worker says so, and no job vanishes`, async () => {
    await using redis = await startRedis();
    using folder = scratchFolder();
    const circuit = ["--zkey", fixture("circuit.zkey"), "--wasm", fixture("circuit.wasm")];
    const folders = ["--inputs", writeInputs(folder.file("in"), 1), "--output", folder.file("out")];
    const server = ["--redis", redis.url, "--json"];
    assertEquals(
      (await runTask(["queue", "submit", ...circuit, ...folders, "--no-wait", ...server])).code,
      0,
    );
    const { stderr } = await runBroken(fault, ["queue", "work", "--drain", ...server], folder.path);
    assertMatch(stderr, message);
    const { waiting, failed } = JSON.parse((await runTask(["queue", "status", ...server])).stdout);
    assertEquals(waiting + failed, 1);
  });
}

Deno.test("analyze writes the games that it finished before the device was lost", async () => {
  using folder = scratchFolder();
  const games = Array.from({ length: 40 }, (_, seed) => transcript(randomGame(seed).slice(0, 4)));
  await Deno.writeTextFile(folder.file("games"), ["f5", ...games].join("\n"));
  const args = ["analyze", "games", "--time-ms", "1", "--json", "--report", "report.html"];
  const { code, stdout, stderr } = await runBroken("late device loss", args, folder.path);
  const { positions, interrupted } = JSON.parse(stdout);
  assertEquals([code, interrupted, positions[0].played, positions.at(-1).played], [
    1,
    true,
    "f5",
    null,
  ]);
  assertMatch(stderr, FAULTS["device loss"]);
  assertMatch(await Deno.readTextFile(folder.file("report.html")), /Game 1/);
});

Deno.test("verifying a proof needs no adapter", async () => {
  const files = ["verification_key.json", "public.json", "proof.json"].map(fixture);
  assertEquals((await runBroken("no adapter", ["groth16", "verify", ...files], ROOT)).code, 0);
});

Deno.test("every task has help", async () => {
  for (
    const task of ["run", "analyze", "engine", "play", "groth16", "queue", "conformance", "doctor"]
  ) {
    const help = await runTask([task, "--help"]);
    assertEquals([task, help.code, help.stdout.startsWith("Usage:")], [task, 0, true]);
  }
});
