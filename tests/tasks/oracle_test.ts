import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { BATCH_FILE, edited, MODEL, PYTORCH, renamed } from "../oracle/fixture.ts";
import { assertClose } from "../oracle/twin.ts";
import { ROOT, runTask, scratchFolder } from "../support/tasks.ts";

const set = (...settings: string[]) => settings.flatMap((setting) => ["--set", setting]);

async function runJson(args: string[]) {
  const { code, stdout, stderr } = await runTask(["run", ...args, "--json"]);
  assertEquals(code, 0, stderr);
  return JSON.parse(stdout);
}

Deno.test("run oracle: the default workload needs no files", async () => {
  const { code, stdout } = await runTask([
    "run",
    "tasks/workloads/oracle.toml",
    ...set("repeat=2"),
  ]);
  assertEquals(code, 0);
  assertMatch(stdout, /Decision +Value +Q0[^]*for a batch of 100 worlds/);
});

Deno.test("run oracle: a renamed checkpoint matches PyTorch, with and without async", async () => {
  using folder = scratchFolder();
  const model = renamed(MODEL, (name) => `net.${name.replace("embeddings.", "table_")}`, {});
  await Deno.writeFile(folder.file("my model.safetensors"), model);
  await Deno.writeFile(folder.file("batch.safetensors"), BATCH_FILE);
  const file = folder.file("oracle.toml");
  await Deno.writeTextFile(
    file,
    [
      'workload = "oracle"',
      'model = "my model.safetensors"',
      'batch = "batch.safetensors"',
      "heads = 3",
      'prefix = "net."',
      `embeddings = ${JSON.stringify(Array.from({ length: 12 }, (_, i) => `table_${i}`))}`,
      "repeat = 6",
      "histogram = { bins = 5, min = -1, max = 1 }",
    ].join("\n"),
  );
  const [pipelined, synchronous] = [
    await runJson([file]),
    await runJson([file, ...set("async=false")]),
  ];
  assertClose(pipelined, PYTORCH);
  assertEquals({ ...pipelined, secondsPerBatch: 0 }, { ...synchronous, secondsPerBatch: 0 });
  const { q, value, mean, variance, histogram } = pipelined;
  const shapeOf = (array: unknown): number[] =>
    Array.isArray(array) ? [array.length, ...shapeOf(array[0])] : [];
  assertEquals([q, value, mean, variance, histogram].map(shapeOf), [[6, 4], [6], [2, 4], [2, 4], [
    2,
    4,
    5,
  ]]);
  for (const bins of histogram.flat()) {
    assertAlmostEquals(bins.reduce((a: number, b: number) => a + b), 1, 1e-6);
  }
});

Deno.test("run oracle: bad input names its file and exits with 2", async () => {
  using folder = scratchFolder();
  const [model, bad] = [
    `${ROOT}/tests/oracle/fixtures/model.safetensors`,
    folder.file("bad.safetensors"),
  ];
  await Deno.writeFile(
    bad,
    edited(BATCH_FILE, ({ tokens }) => new Int32Array(tokens.data.buffer)[1] = 7),
  );
  const cases = [
    [
      set(`model=${model}`, `batch=${bad}`),
      "bad.safetensors: tokens: feature 1 of token 0 in row 0 is 7",
    ],
    [set(`model=${bad}`), 'bad.safetensors: tensor "input_proj.weight" is missing'],
    [set(`batch=${bad}`), "batch is set but model is not"],
  ] as const;
  for (const [settings, message] of cases) {
    const { code, stdout, stderr } = await runTask(["run", ...set("workload=oracle"), ...settings]);
    assertEquals([code, stdout], [2, ""]);
    assertStringIncludes(stderr, message);
  }
});

Deno.test("run stream: the trace shows overlap in the pipelined mode alone", async () => {
  using folder = scratchFolder();
  const [trace, report] = [folder.file("trace.json"), folder.file("report.html")];
  const settings = set("batches=6", "host_ms=2", "device_ms=2");
  const result = await runJson([
    "tasks/workloads/stream.toml",
    ...settings,
    "--trace",
    trace,
    "--report",
    report,
  ]);
  assertEquals([result.batches, result.identical], [6, true]);
  assert(result.hostMs >= 2);
  assertStringIncludes(await Deno.readTextFile(report), "The first pipelined batches");

  type Event = { name: string; ts: number; dur: number; args: { mode: string } };
  const events: Event[] = JSON.parse(await Deno.readTextFile(trace)).traceEvents;
  const overlaps = (mode: string) => {
    const named = (name: string) =>
      events.filter((each) => each.name === name && each.args.mode === mode);
    assertEquals([named("prepare").length, named("run").length], [6, 6]);
    return named("prepare").filter((host) =>
      named("run").some((device) =>
        device.ts <= host.ts && host.ts + host.dur <= device.ts + device.dur
      )
    ).length;
  };
  assertEquals([overlaps("synchronous"), overlaps("pipelined")], [0, 5]);
});
