import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { join } from "node:path";
import { InputError } from "../../mod.ts";
import { readLines } from "../../src/io/lines.ts";
import { files } from "../../src/workloads/host/files.ts";
import { learn } from "../../src/workloads/learn.ts";
import { testGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { ROOT, runTask, scratchFolder } from "../support/tasks.ts";

const KEYS = { width: 4, games: 16, batch: 16, simulations: 2, test_games: 4 };
const PIG = join(ROOT, "examples/pig.ts");
const SMALL = [
  "learn",
  "--game",
  PIG,
  ...Object.entries(KEYS).flatMap((entry) => ["--set", entry.join("=")]),
];

Deno.test("learn leaves a model that analyze takes, and a report", async () => {
  using folder = scratchFolder();
  const cwd = folder.path;
  const { code, stdout, stderr } = await runTask([
    ...SMALL,
    "--minutes",
    "0.001",
    "--folder",
    "bot",
    "--json",
  ], { cwd });
  assertEquals(code, 0, stderr);
  const { model, report, tests, interrupted } = JSON.parse(stdout);
  assertEquals([model, tests.length, interrupted], ["bot/model.safetensors", 1, false]);
  assertMatch(await Deno.readTextFile(folder.file(report)), /Score[^]*<svg[^]*Policy loss/);
  await Deno.writeTextFile(folder.file("positions.txt"), "0 6\n");
  const analysed = await runTask([
    "analyze",
    "positions.txt",
    "--game",
    PIG,
    "--model",
    model,
    "--json",
  ], { cwd });
  assertEquals(JSON.parse(analysed.stdout).positions[0].moves.length, 2);
});

Deno.test("learn refuses bad flags, and a model that it would overwrite", async () => {
  using folder = scratchFolder();
  await Deno.writeTextFile(folder.file("model.safetensors"), "mine");
  for (
    const [args, message] of [
      [["--game", "conect_four"], /--game: .*"connect_four"/],
      [["--game", "2048", "--python", "python3"], /needs no Python/],
      [["--game", "2048", "--set", "widht=8"], /--set: widht: .*"width"/],
      [["--game", "2048", "--folder", "."], /has no checkpoint beside it/],
    ] as const
  ) {
    const { code, stderr } = await runTask(["learn", ...args], { cwd: folder.path });
    assertEquals(code, 2);
    assertMatch(stderr, message);
  }
  assertEquals(await files.list(folder.path), ["model.safetensors"]);
});

Deno.test("a full disk or a damaged checkpoint is named, and the model stays", async () => {
  using folder = scratchFolder();
  const context = {
    gpu: await testGpu(),
    files,
    progress: { status() {}, log() {} },
    signal: new AbortController().signal,
  };
  const config = learn.schema.parse({ ...KEYS, game: PIG, folder: folder.path, minutes: 0.001 });
  const { model, checkpoint } = await learn.run(config, context);
  const before = await Deno.readFile(model);
  let room = 2;
  async function* cutShort() {
    yield new Uint8Array(8);
    throw new Error("No space left on device");
  }
  const write: typeof files.write = (path, bytes) =>
    files.write(path, room-- > 0 ? bytes : cutShort());
  const longer = { ...config, minutes: 0.002 };
  await assertRejects(
    () => learn.run(longer, { ...context, files: { ...files, write } }),
    InputError,
    `${checkpoint}: No space`,
  );
  assertEquals((await learn.run(config, context)).tests.length, 1);
  await Deno.truncate(checkpoint, 5000);
  await assertRejects(() => learn.run(longer, context), InputError, `${checkpoint}: malformed`);
  assertEquals(await Deno.readFile(model), before);
});

longTest(
  "learn goes on after SIGTERM, Ctrl-C and a kill, and a second run is kept out",
  async () => {
    using folder = scratchFolder();
    const args = [...SMALL, "--minutes", "1000", "--folder", folder.path, "--json"];
    async function stoppedBy(signal: Deno.Signal, meanwhile?: () => Promise<void>) {
      const command = [
        "run",
        "-A",
        "--quiet",
        "--config",
        join(ROOT, "deno.json"),
        join(ROOT, "tasks/kiln.ts"),
        ...args,
      ];
      const child = new Deno.Command(Deno.execPath(), {
        args: command,
        stdout: "piped",
        stderr: "piped",
      }).spawn();
      const output = new Response(child.stdout).text();
      let sent = false;
      for await (const line of readLines(child.stderr)) {
        if (sent || !line.includes("; loss")) continue;
        await meanwhile?.();
        child.kill(signal);
        sent = true;
      }
      return (await child.status).success ? JSON.parse(await output) : await output;
    }
    const first = await stoppedBy(
      "SIGTERM",
      async () => assertMatch((await runTask(args)).stderr, /another run is writing/),
    );
    assertEquals(await stoppedBy("SIGKILL"), "");
    const last = await stoppedBy("SIGINT");
    assertEquals([first.interrupted, last.interrupted], [true, true]);
    assert(first.steps > 0 && last.earlierSeconds >= first.seconds && last.steps > first.steps);
  },
);
