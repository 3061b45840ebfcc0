import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { discs, legalMoves, positionsOf, readRecords } from "../../mod.ts";
import { longTest } from "../support/long.ts";
import { runTask, scratchFolder, startTask } from "../support/tasks.ts";

async function runJson(settings: string[], more: string[] = []) {
  const { code, stdout, stderr } = await runTask([
    "run",
    "--json",
    ...more,
    ...settings.flatMap((s) => ["--set", s]),
  ]);
  assertEquals(code, 0, stderr);
  return JSON.parse(stdout);
}

function assertWholeGame({ moves, black, white }: { moves: string; black: number; white: number }) {
  const last = positionsOf(readRecords(new TextEncoder().encode(moves)).games[0]).at(-1)!;
  assertEquals([legalMoves(last), discs(last)], [[], { black, white }]);
}

const AUDITED = [
  "audit=true",
  "search.evaluator=rollout",
  "search.simulations=12000",
  "search.expand_after=1",
];

for (
  const [name, recycles, ...pool] of [
    [
      "512 nodes",
      true,
      "search.max_nodes=512",
      "pressure.early_move_visits=2000",
      "pressure.protect_visits=12",
    ],
    [
      "20,000 nodes",
      true,
      "search.max_nodes=20000",
      "search.free_lists=3",
      "search.free_list_capacity=5",
    ],
    ["2,000,000 nodes", false],
  ] as const
) {
  (name === "512 nodes" ? Deno.test : longTest)(
    `a whole audited game in a pool of ${name}`,
    async () => {
      const result = await runJson([...AUDITED, ...pool]);
      assertWholeGame(result.games[0]);
      const { capacity, peakLive, leaked, freedTwice, recycled } = result.pool;
      assertEquals([leaked, freedTwice, recycled > 0, result.events.dropped], [0, 0, recycles, 0]);
      assertEquals([result.pressure.events > 0, result.pressure.earlyMoves > 0], [
        recycles,
        capacity === 512,
      ]);
      assert(peakLive <= capacity && result.events.delivered > 100 && result.searchSeconds > 0);
      assertEquals(result.simulations, result.counters.playouts + result.counters.knownResults);
    },
  );
}

Deno.test("with no file a game is played, and the report keeps the user's text as text", async () => {
  using folder = scratchFolder();
  const { code, stdout, stderr } = await runTask(["run", "--set", "search.simulations=2000"]);
  assertEquals(code, 0, stderr);
  assertMatch(stdout, /^Game 1: Black \d+, White \d+\n {2}([a-h][1-8])+\n/);
  assert(!(stdout + stderr).includes("\x1b") && !stderr.includes("XDG"));

  const file = "<img src=x onerror=alert(1)>.toml";
  await Deno.writeTextFile(folder.file(file), 'workload = "selfplay"\nrandom_moves = 50\n');
  await runTask(["run", file, "--report", "out/page.html", "--trace", "trace.json"], {
    cwd: folder.path,
  });
  const page = await Deno.readTextFile(folder.file("out/page.html"));
  for (const part of ["&#60;img src=x", "Pool occupancy", "<polyline"]) {
    assertStringIncludes(page, part);
  }
  assert(!/<img|<script|NaN|https?:/.test(page));
  assert(JSON.parse(await Deno.readTextFile(folder.file("trace.json"))).traceEvents.length > 2);
});

Deno.test("Ctrl-C ends an endless search with the results so far", async () => {
  const child = startTask(["run", "--json", "--set", "search.time_ms=1000000000"]);
  await child.stdin.close();
  const stdout = new Response(child.stdout).json();
  let signalled = false;
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    if (!signalled && (signalled = text.includes("simulations"))) child.kill("SIGINT");
  }
  const { interrupted, simulations, games, pool } = await stdout;
  assertEquals([(await child.status).code, interrupted, games[0].finished, pool.leaked], [
    0,
    true,
    false,
    0,
  ]);
  assert(simulations > 0);
});

Deno.test("perft and the allocator's stress test run as workloads", async () => {
  assertEquals((await runJson(["workload=perft", "depth=6"])).nodes, 8200);
  const result = await runJson([
    "workload=allocator",
    "nodes=30000",
    "free_list_capacity=16",
    "rounds=16",
  ]);
  for (
    const { allocations, frees, refusals, lost, doubled } of [
      result.workgroupLists,
      result.globalList,
    ]
  ) {
    assert(allocations > 30_000 && frees > 30_000 && refusals > 0);
    assertEquals([lost, doubled], [0, 0]);
  }
});
