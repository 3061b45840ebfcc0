import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { InputError } from "../../src/gpu/mod.ts";
import { decode, readSafetensors } from "../../src/oracle/formats/safetensors.ts";
import { files } from "../../src/workloads/host/files.ts";
import { runWorkload } from "../../src/workloads/mod.ts";
import { RecordFile } from "../../src/search/play/record_file.ts";
import { testGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { ROOT, runTask, scratchFolder, startTask } from "../support/tasks.ts";

Deno.test("training_games: a run that is stopped keeps its games, and the next completes the same file", async () => {
  using folder = scratchFolder();
  const gpu = await testGpu();
  function run(output: string, more = {}, stopAt = Infinity) {
    const stop = new AbortController();
    const status = (line: string) => line.startsWith(`game ${stopAt} `) && stop.abort();
    const keys = {
      workload: "training_games",
      game: "connect_four",
      games: 40,
      in_flight: 16,
      simulations: 4,
    };
    const options = { folder: folder.path, signal: stop.signal, progress: { status, log() {} } };
    return runWorkload(gpu, { ...keys, output, ...more }, options) as Promise<
      Record<string, number>
    >;
  }
  const [whole, first, second] = [
    await run("whole"),
    await run("parts", {}, 3),
    await run("parts", { in_flight: 30 }),
  ];
  assert(first.games >= 3 && first.games < 40);
  assertEquals([whole.games, second.earlierGames, first.games + second.games], [
    40,
    first.games,
    40,
  ]);
  const bytes = await Deno.readFile(folder.file("whole"));
  assertEquals(await Deno.readFile(folder.file("parts")), bytes);
  assertEquals((await run("parts")).simulations, 0);

  const { tensors, metadata } = readSafetensors(bytes);
  assertEquals([metadata.kind, metadata.version], ["kiln-training-games", "1"]);
  assertEquals(whole.simulations, 4 * whole.moves);
  assertEquals(tensors.get("tokens")!.shape, [whole.moves, 7, 13]);
  const [moves, result] = ["moves", "result"].map((name) => Array.from(decode(tensors.get(name)!)));
  // Whoever moves last in Connect Four has not lost.
  let end = 0;
  for (const length of moves) {
    assert(result[(end += length) - 1] >= 0.5 && result[end - 1] + result[end - 2] === 1);
  }

  for (
    const [more, text] of [[{ seed: 2 }, "seed 1, not 2"], [{ gumbel: { scale: 0 } }, "settings"], [
      { evaluator: "uniform", model: "m" },
      "would not use it",
    ]] as const
  ) {
    await assertRejects(() => run("parts", more), InputError, text);
  }
  {
    await using _ = await files.claim(folder.file("parts"));
    await assertRejects(() => run("parts", { games: 41 }), InputError, "another run is writing");
  }
  assertEquals(await Deno.readFile(folder.file("parts")), bytes);
  assertEquals(await files.list(folder.path), ["parts", "whole"]);
});

Deno.test("records of any length keep their order through spills, saves and a new run", async () => {
  using folder = scratchFolder();
  const WIDTH = 1 << 17;
  const columns = {
    game: { dtype: "I32", shape: [] },
    moves: { dtype: "I32", shape: [] },
    row: { dtype: "U8", shape: [WIDTH], perMove: true },
  } as const;
  const format = { kind: "test", version: "1", title: "tests", columns };
  const place = { files, path: folder.file("games"), format, origin: {} };
  const all = [...Array(200).keys()];
  for (
    const games of [all.filter((game) => game !== 150 && game !== 190).map((game) => game ^ 1), [
      191,
    ], [151]]
  ) {
    await using file = await RecordFile.open(place);
    for (const game of games) {
      const record = { game, moves: game % 3, row: new Uint8Array(game % 3 * WIDTH).fill(game) };
      await file.add(record);
    }
  }
  const { bytes } = readSafetensors(await Deno.readFile(place.path)).tensors.get("row")!;
  const firsts = Array.from({ length: bytes.length / WIDTH }, (_, row) => bytes[row * WIDTH]);
  assertEquals(firsts, all.flatMap((game) => Array(game % 3).fill(game)));
});

Deno.test("a write that fails is one error, and the games are saved if they later can be", async () => {
  using folder = scratchFolder();
  const columns = {
    game: { dtype: "I32", shape: [] },
    row: { dtype: "U8", shape: [9 << 20] },
  } as const;
  const format = { kind: "test", version: "1", title: "tests", columns };
  const path = folder.file("games");
  for (const [failures, saved] of [[Infinity, false], [1, true]] as const) {
    let left = failures;
    const claim = async (path: string) => {
      const real = await files.claim(path);
      const append = (bytes: Uint8Array) =>
        left-- > 0 ? Promise.reject(new InputError("no space left")) : real.append(bytes);
      return { ...real, append };
    };
    await assertRejects(
      async () => {
        await using file = await RecordFile.open({
          files: { ...files, claim },
          path,
          format,
          origin: {},
        });
        await file.add(Object.assign({ game: 0 }, { row: new Uint8Array(9 << 20) }));
      },
      InputError,
      "no space left",
    );
    assertEquals(await files.list(folder.path), saved ? ["games"] : []);
  }
});

longTest("run training_games: SIGTERM saves the games, as Ctrl-C does", async () => {
  using folder = scratchFolder();
  const sets = [
    "workload=training_games",
    "game=connect_four",
    "games=1000000",
    "in_flight=16",
    "simulations=4",
    "output=games",
  ];
  const child = startTask(["run", "--json", ...sets.flatMap((set) => ["--set", set])], {
    cwd: folder.path,
  });
  const stdout = new Response(child.stdout).text();
  let signalled = false;
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    if (!signalled && (signalled = /game [1-9]/.test(text))) child.kill("SIGTERM");
  }
  await child.stdin.close();
  assertEquals((await child.status).code, 0);
  const { games, interrupted } = JSON.parse(await stdout);
  const { tensors } = readSafetensors(await Deno.readFile(folder.file("games")));
  assertEquals([interrupted, tensors.get("game")!.shape], [true, [games]]);
});

longTest("run training_games: a user's game, a random model, and a report", async () => {
  using folder = scratchFolder();
  const file = `${ROOT}/tasks/workloads/training_games.toml`;
  for (
    const [i, keys] of [[`game=${ROOT}/examples/pig.ts`, "policy=puct"], ["evaluator=oracle"]]
      .entries()
  ) {
    const sets = [...keys, "games=5", "simulations=4", `output=${folder.file(`games${i}`)}`];
    const args = [
      file,
      ...sets.flatMap((set) => ["--set", set]),
      "--json",
      "--report",
      folder.file("report.html"),
    ];
    const { code, stdout, stderr } = await runTask(["run", ...args]);
    assertEquals(code, 0, stderr);
    const { games, simulations, searchSeconds, readbacks } = JSON.parse(stdout);
    assert(games === 5 && simulations > 0 && searchSeconds > 0 && readbacks > 0);
    assertStringIncludes(await Deno.readTextFile(folder.file("report.html")), "Games finished");
  }
});
