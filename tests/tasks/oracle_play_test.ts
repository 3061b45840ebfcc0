import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { InputError } from "../../src/gpu/mod.ts";
import { decode, readSafetensors } from "../../src/oracle/formats/safetensors.ts";
import { GameInFlight } from "../../src/oracle/play/game_in_flight.ts";
import { TRICKS } from "../../src/oracle/play/tricks.ts";
import { RecordFile } from "../../src/search/play/record_file.ts";
import { oraclePlayWorkload, playedGamesFormat } from "../../src/workloads/oracle_play.ts";
import { files } from "../../src/workloads/host/files.ts";
import { edited } from "../oracle/fixture.ts";
import { testGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { ROOT, runTask, scratchFolder } from "../support/tasks.ts";

longTest(
  "oracle_play: a run that is stopped keeps its games, and the next completes the same file",
  async () => {
    using folder = scratchFolder();
    const gpu = await testGpu();
    function run(output: string, stopAt = Infinity, more = {}) {
      const stop = new AbortController();
      const status = (line: string) => line.startsWith(`game ${stopAt} `) && stop.abort();
      const model = `${ROOT}/tests/oracle/fixtures/model.safetensors`;
      const keys = {
        model,
        games: 9,
        in_flight: 6,
        worlds: 2,
        output: folder.file(output),
        ...more,
      };
      const context = { gpu, files, progress: { status, log() {} }, signal: stop.signal };
      return oraclePlayWorkload.run(oraclePlayWorkload.schema.parse(keys), context);
    }
    const [whole, first, second] = [await run("whole"), await run("parts", 2), await run("parts")];
    assert(first.games >= 2 && first.games < 9);
    assertEquals([whole.games, second.earlierGames, first.games + second.games], [
      9,
      first.games,
      9,
    ]);
    const bytes = await Deno.readFile(folder.file("whole"));
    assertEquals(await Deno.readFile(folder.file("parts")), bytes);
    assertEquals((await run("parts")).batches, 0);
    for (
      const [more, message] of [[{ seed: 2 }, "seed 1, not 2"], [
        { activation: "gelu" },
        "with model",
      ]] as const
    ) {
      await assertRejects(() => run("parts", Infinity, more), InputError, message);
    }
    assertEquals(await Deno.readFile(folder.file("parts")), bytes);
  },
);

Deno.test("records: games are stored in order, gaps are found again, and other files are refused", async () => {
  using folder = scratchFolder();
  const place = {
    files,
    path: folder.file("games"),
    format: playedGamesFormat(TRICKS.sizes),
    origin: { seed: "1" },
  };
  const record = (game: number) => new GameInFlight(TRICKS, 1, game).record;
  const all = Array.from({ length: 900 }, (_, game) => game);
  for (const games of [[], [902, ...all.slice(1)], [0], [901]]) {
    await using file = await RecordFile.open(place);
    await assertRejects(() => RecordFile.open(place), InputError, "another run is writing");
    for (const game of games) await file.add(record(game));
    await file.save();
    await file.save();
  }
  {
    await using file = await RecordFile.open(place);
    assertEquals([...file.missing(904)], [900, 903]);
  }
  const bytes = await Deno.readFile(place.path);
  const { tensors, metadata } = readSafetensors(bytes);
  assertEquals(metadata, { kind: "kiln-played-games", version: "1", seed: "1" });
  assertEquals(
    decode(tensors.get("deal")!),
    Int32Array.from([...all, 901, 902].flatMap((game) => [...record(game).deal])),
  );
  const stored = metadata as Record<string, string>;
  for (
    const [contents, message] of [
      [bytes.slice(0, -4), "cut short"],
      [edited(bytes, () => {}), "not a file of played games"],
      [edited(bytes, () => {}, { ...stored, version: "2" }), "version 2"],
      [edited(bytes, (t) => t.notes = t.game, stored), '"notes" would be lost'],
      [edited(bytes, (t) => delete t.mean, stored), 'no F32 tensor "mean"'],
    ] as const
  ) {
    await Deno.writeFile(place.path, contents);
    await assertRejects(() => RecordFile.open(place), InputError, message);
  }
});

Deno.test("run oracle_play: a user's game, with a random model, a report and a trace", async () => {
  using folder = scratchFolder();
  const settings = ["games=6", `game=${ROOT}/examples/hidden_game.ts`, "output=games.safetensors"];
  const { code, stdout, stderr } = await runTask([
    ...[
      "run",
      `${ROOT}/tasks/workloads/oracle_play.toml`,
      "--report",
      "r.html",
      "--trace",
      "t.json",
    ],
    ...settings.flatMap((setting) => ["--set", setting]),
  ], { cwd: folder.path });
  assertEquals(code, 0, stderr);
  assertMatch(stdout, /Played 6 games, with 24 decisions[^]*Device busy +[\d.]+%[^]*means nothing/);
  assertStringIncludes(await Deno.readTextFile(folder.file("r.html")), "Where the device waited");
  assertStringIncludes(await Deno.readTextFile(folder.file("t.json")), '"sampling"');
});
