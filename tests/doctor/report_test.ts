import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { join } from "node:path";
import project from "../../deno.json" with { type: "json" };
import { type DeviceReport, reportDevice } from "../../mod.ts";
import { withoutPaths } from "../../src/doctor/report_device.ts";
import { until } from "../groth16/pipeline/support.ts";
import { openTestGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { finished, ROOT, runTask, scratchFolder } from "../support/tasks.ts";

const read = (path: string): DeviceReport => JSON.parse(Deno.readTextFileSync(path));

Deno.test("a report names each step before it runs, and goes on when the device is lost", async () => {
  using gpu = await openTestGpu();
  const steps: unknown[] = [];
  const report = await reportDevice(gpu, {
    only: ["runtime"],
    benchmarks: false,
    earlier: { backEnd: "Vulkan" },
    onProgress({ running, checks }) {
      steps.push([running, checks.length]);
      if (running === "stream") gpu[Symbol.dispose]();
    },
  });
  assertEquals(steps, [["node pool under stress", 0], ["stream", 1], [null, 2]]);
  const { kiln, adapter, backEnd, checks, complete } = report;
  assertEquals(
    [kiln, adapter, backEnd, checks.map(({ ok }) => ok), complete],
    [project.version, gpu.adapter.name, "Vulkan", [true, true], false],
  );
});

Deno.test("a report's messages lose their paths, and nothing else", () => {
  const paths = [
    String.raw`C:\Users\Jo Bloggs\kiln\a.wgsl(16,5):`,
    "/home/jo/kiln/mod.ts",
    "/Users/jo",
    "file:///home/jo%20bloggs/mod.ts:3:1",
    "https://jo.example/device.js",
    String.raw`\\server\jo\a.dll`,
  ];
  for (const path of paths) {
    assertEquals(withoutPaths(`in ${path} it failed`), "in (a path) it failed");
  }
  const plain = "mcts/select.wgsl:3, included from mcts/wave.wgsl:1: expected 1/2, found a / b / c";
  assertEquals(withoutPaths(plain), plain);
});

Deno.test("doctor --benchmark leaves a report when it is killed, or finds no adapter", async () => {
  using folder = scratchFolder();
  const path = folder.file("report.json");
  const command = ["run", "-A", join(ROOT, "tasks/kiln.ts"), "doctor", "--benchmark", path];
  const start = (flags: string[], env = {}) =>
    new Deno.Command(Deno.execPath(), {
      args: command.toSpliced(1, 0, ...flags),
      env,
      stdout: "piped",
      stderr: "piped",
    }).spawn();

  const preload = ["--preload", join(ROOT, "tests/tasks/broken_device.ts")];
  assertEquals((await finished(start(preload, { KILN_TEST_FAULT: "no adapter" }))).code, 1);
  const { adapter, problems: [{ step, error }], running, complete } = read(path);
  assertEquals([adapter, step, running, complete], [null, "opening the device", null, false]);
  assertMatch(error, /no WebGPU adapter/);

  const child = start([]);
  const ended = finished(child);
  await until(() => read(path).checks.length > 0).finally(() => child.kill("SIGKILL"));
  await ended;
  const left = read(path);
  assertEquals([left.checks[0].ok, typeof left.running, left.complete], [true, "string", false]);
});

Deno.test("doctor refuses a report that it cannot write, and flags that do not go together", async () => {
  using folder = scratchFolder();
  Deno.mkdirSync(folder.file("taken"));
  for (
    const [args, message] of [
      [["--benchmark", "taken"], /taken: Is a directory/],
      [["--benchmark", "a.json", "--kernels", "./a.json"], /a file each/],
      [["--game", "gomoku", "--benchmark", "a.json"], /--game goes with neither/],
      [["--game", "gomokku"], /no such file.*gomoku/],
    ] as const
  ) {
    const { code, stderr } = await runTask(["doctor", ...args], { cwd: folder.path });
    assertEquals(code, 2, stderr);
    assertMatch(stderr, message);
  }
});

longTest("a report has every benchmark, and the dearest kernels of each workload", async () => {
  using gpu = await openTestGpu();
  const { benchmarks, kernels, problems, complete } = await reportDevice(gpu, {
    only: [],
    timeMs: 0,
  });
  assertEquals([benchmarks.map(({ runs }) => runs), problems, complete], [
    Array(7).fill(1),
    [],
    false,
  ]);
  const expected = { search: /: evaluate$/, proof: /G2: accumulate/, oracle: /^linear/ };
  assertEquals(Object.keys(kernels), Object.keys(expected));
  for (const [kind, listed] of Object.entries(kernels)) {
    assert(listed.some(({ name }) => expected[kind as "search"].test(name)), kind);
    assert(
      listed.length <= 10 && listed.every(({ ms }, i) => ms <= (listed[i - 1]?.ms ?? ms)),
      kind,
    );
  }
  assertAlmostEquals(kernels.oracle!.reduce((sum, { share }) => sum + share, 0), 1, 1e-6);
});

longTest("doctor --game names each line at fault, for each back end", async () => {
  using folder = scratchFolder();
  const lines = [
    "struct State { total: u32 }",
    "fn game_moves(s: State) -> vec4u { return vec4u(select(6u, 0u, s.total >= 10u), 0u, 0u, 0u); }",
    "fn game_play(s: State, action: u32) -> State { return State(s.total + action); }",
    "fn game_outcome(s: State) -> f32 { return 0.0; }",
    "fn game_evaluate(s: State, seed: u32) -> f32 { return 0.5; }",
    "fn game_prior(s: State, action: u32) -> f32 { return 0.0; }",
  ];
  async function faultsWith(game: string[]) {
    Deno.writeTextFileSync(folder.file("race.wgsl"), game.join("\r\n"));
    const { code, stdout } = await runTask(["doctor", "--game", "race.wgsl", "--json"], {
      cwd: folder.path,
    });
    const { checks, ok } = JSON.parse(stdout);
    assertEquals(code, ok ? 0 : 1);
    return (checks as { name: string; faults: string[] }[]).flatMap(({ name, faults }) =>
      faults.map((fault) => `${name} ${/race\.wgsl(:\d+)?/.exec(fault)![0]}`)
    );
  }
  assertEquals(await faultsWith(lines), []);
  assertEquals(
    await faultsWith([
      ...lines,
      "fn f(p: bool) -> bool { return array(p | !p)[0]; }",
      "fn g(p: bool) -> bool { return p || p && p; }",
    ]),
    ["Metal race.wgsl:7", "Chromium race.wgsl:8", "Safari race.wgsl:7", "Safari race.wgsl:8"],
  );
  // Only Tint itself knows this one.
  assertEquals(await faultsWith([...lines, "fn f(a: u32) -> u32 { return clamp(a, 5u, 2u); }"]), [
    "Chromium race.wgsl:7",
  ]);
  assertEquals(await faultsWith(lines.with(4, lines[4].replace("0.5", "7.0"))), [
    "This device race.wgsl",
  ]);
});
