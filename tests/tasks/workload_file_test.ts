import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { InputError } from "../../mod.ts";
import { loadWorkload } from "../../tasks/lib/workload_file.ts";
import { CATALOG } from "../../tasks/views/catalog.ts";
import { assertSurvivesMutation } from "../support/mutate.ts";
import { ROOT, runTask, scratchFolder } from "../support/tasks.ts";

const SAMPLE =
  'workload = "selfplay"\ngames = 2 # café\n\n[search]\nweights = "wéights/my own.bin"\n';

async function load(contents: string | Uint8Array, settings: string[] = []) {
  using folder = scratchFolder();
  const path = folder.file("job.toml");
  await Deno.writeFile(
    path,
    typeof contents === "string" ? new TextEncoder().encode(contents) : contents,
  );
  const { config } = await loadWorkload(path, settings);
  return JSON.parse(JSON.stringify(config).replaceAll(folder.path, "FOLDER"));
}

Deno.test("every shipped workload file is valid, and every workload has one", async () => {
  const folder = join(ROOT, "tasks/workloads");
  const files = [...Deno.readDirSync(folder)].filter(({ name }) => name.endsWith(".toml"));
  const loaded = await Promise.all(files.map(({ name }) => loadWorkload(join(folder, name), [])));
  assertEquals(new Set(loaded.map(({ name }) => name)), new Set(Object.keys(CATALOG)));
});

Deno.test("a file means the same however it was saved", async () => {
  const expected = await load(SAMPLE);
  assertEquals([expected.games, expected.search.weights], [2, "FOLDER/wéights/my own.bin"]);
  const utf16 = (text: string) =>
    new Uint8Array(Uint16Array.from(text, (c) => c.charCodeAt(0)).buffer);
  const swapped = (bytes: Uint8Array) => bytes.map((_, i) => bytes[i ^ 1]);
  const untidy = `\n\n${SAMPLE}`.replaceAll("\n", " \t\r\n");
  const marked = `\ufeff${untidy}`;
  for (const form of [untidy, marked, utf16(marked), swapped(utf16(marked)), utf16(SAMPLE)]) {
    assertEquals(await load(form), expected);
  }
  const latin1 = Uint8Array.from(SAMPLE, (c) => c.charCodeAt(0));
  await assertRejects(() => load(latin1), InputError, "job.toml: line 2 is not UTF-8");
});

Deno.test("--set overrides keys, and its paths stay relative to the user", async () => {
  const config = await load(SAMPLE, [
    "games=1_000",
    "search.weights=123",
    "pressure.recycle=false",
  ]);
  assertEquals([config.games, config.search.weights, config.pressure.recycle], [
    1000,
    "123",
    false,
  ]);
  await assertRejects(
    () => load(SAMPLE, ["games=two"]),
    InputError,
    '--set: games: expected a number, found "two"',
  );
  await assertRejects(() => load(SAMPLE, [`${"a.".repeat(30_000)}b=1`]), InputError, "16 parts");
  await assertRejects(() => load(SAMPLE, ["games"]), InputError, "key=value");
  await assertRejects(() => load(SAMPLE, ["__proto__.games=1"]), InputError, "__proto__");
});

Deno.test("an error names the file, the key and what was expected", async () => {
  for (
    const [text, message] of [
      [`${SAMPLE}simulatons = 5`, 'search.simulatons: unknown key; did you mean "simulations"?'],
      [`${SAMPLE}maxNodes = 5`, 'search.maxNodes: unknown key; did you mean "max_nodes"?'],
      [`${SAMPLE}audit = true`, "search.audit: unknown key; it belongs above the first [table]"],
      [`${SAMPLE}max_nodes = 100`, "search.max_nodes: expected at least 256, found 100"],
      [`${SAMPLE}time_ms = 1.5`, "search.time_ms: expected a whole number, found 1.5"],
      [
        `${SAMPLE}evaluator = "net"`,
        'search.evaluator: expected "patterns" or "rollout", found "net"',
      ],
      [`${SAMPLE}evaluator = “rollout”`, "line 6: not valid TOML"],
      ['workload = "self-play"', "workload must be one of selfplay"],
      ["", "workload must be one of"],
      ["[workload]", "workload must be one of"],
      ['Worklod = "ntt"', 'Worklod: unknown key; did you mean "workload"?'],
      [`a = ${"[".repeat(100_000)}`, ""],
      ["#".repeat(2 << 20), "the file has 2097152 bytes; the limit is 1048576"],
    ]
  ) await assertRejects(() => load(text), InputError, `job.toml: ${message}`);
});

Deno.test("TOML that was pasted from a page gets the cure", async () => {
  for (
    const [text, cure] of [
      [`\`\`\`toml\n${SAMPLE}\`\`\``, "remove the Markdown fence"],
      ['workload =\u00a0"ntt"', "only plain spaces are allowed"],
      ["workload = “ntt”", "use straight quotes"],
      ['a = [\n  1,\n]\nb = [\n  "x",\n  “y”,\n]\nc = 1', "line 4: not valid TOML"],
      ['b = [\n  "x",\n  “y”,\n]', "use straight quotes"],
      ["a = 1\nb = 2\nc = 1,000\nd = 4", "line 3: not valid TOML"],
    ]
  ) await assertRejects(() => load(text), InputError, cure);
});

Deno.test("mutated workload files are read or refused", async () => {
  await assertSurvivesMutation(new TextEncoder().encode(SAMPLE), (bytes) => load(bytes), 150);
});

Deno.test("bad usage exits with 2 and a short message", async () => {
  for (
    const [args, message] of [
      [["run", "missing.toml"], "missing.toml: No such file"],
      [["run", "tasks"], "expected a file, found a folder"],
      [["run", "--jsno"], 'did you mean "--json"?'],
      [["run", "--report", "--json"], "--report needs a value"],
      [["run", "a", "b"], 'unexpected argument "b"'],
    ] as const
  ) {
    const { code, stdout, stderr } = await runTask([...args]);
    assertEquals([code, stdout], [2, ""]);
    assertStringIncludes(stderr, message);
    assert(!stderr.includes("    at "));
  }
});
