import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import {
  assertProofIn,
  falseWitness,
  namesIn,
  outputNames,
  signalsFor,
  startKiln,
  until,
  writeInputs,
} from "../groth16/pipeline/support.ts";
import { fixture, fixturePath } from "../groth16/support.ts";
import { startRedis } from "../queue/redis_server.ts";
import { finished, runTask, scratchFolder } from "../support/tasks.ts";

const ZKEY = ["--zkey", fixturePath("circuit.zkey")];
const WASM = ["--wasm", fixturePath("circuit.wasm")];

async function queue(args: string[], url: string) {
  const { code, stdout, stderr } = await runTask(["queue", ...args], {
    env: { KILN_REDIS_URL: url },
  });
  assert(!/s3cr|127\.0\.0\.1/.test(stdout + stderr), `the URL was shown: ${stdout}${stderr}`);
  return { code, stdout, stderr, json: args.includes("--json") && stdout && JSON.parse(stdout) };
}

Deno.test("with one of two workers killed in mid-proof, every job gets one valid proof", async () => {
  await using redis = await startRedis();
  using folder = scratchFolder();
  const count = 24;
  const [inputs, output] = [writeInputs(folder.file("in"), count), folder.file("out")];
  const env = { KILN_REDIS_URL: redis.url };
  const flags = ["--concurrency", "2", "--lock-seconds", "2", "--json"];
  await using victim = startKiln(["queue", "work", ...flags], env);
  await using survivor = startKiln(["queue", "work", ...flags], env);
  await until(async () => (await queue(["status", "--json"], redis.url)).json.workers === 2);

  const args = ["submit", ...ZKEY, ...WASM, "--inputs", inputs, "--output", output, "--json"];
  const submitting = queue(args, redis.url);
  // With four jobs active, each worker holds two.
  await until(async () =>
    Number(await redis.client.hget("kiln:v1:count:proofs:jobs", "completed")) >= 4 &&
    await redis.client.llen("kiln:v1:queue:proofs:active") === 4
  );
  victim.kill("SIGKILL");
  await finished(victim);

  const { code, json } = await submitting;
  assertEquals([code, json.proved, json.failed], [0, count, []]);
  assertEquals(namesIn(output), outputNames([...Array(count).keys()]));
  for (let x = 0; x < count; x++) await assertProofIn(output, x, signalsFor(x));
  await until(() => redis.stalls());
  assertEquals(await redis.client.keys("kiln:v1:[wo][iu]t*"), [], "no witness or outcome is left");

  survivor.kill("SIGTERM");
  const { code: status, stderr } = await finished(survivor);
  assertEquals([status, stderr.match(/Loaded the key/g)?.length], [0, 1]);
  const { completed, failed } = (await queue(["status", "--json"], redis.url)).json;
  assertEquals([completed, failed], [count, 0]);
});

Deno.test("over TLS: jobs are queued once, proved under two keys and collected later", async () => {
  await using redis = await startRedis({ tls: true });
  using folder = scratchFolder();
  const run = (...args: string[]) => queue([...args, "--ca", redis.ca, "--json"], redis.url);
  const { witness, publicSignals } = fixture();
  const contents = { "a.part1": witness, "a.part2": witness, "false": falseWitness() };
  for (const [name, bytes] of Object.entries(contents)) {
    Deno.writeFileSync(folder.file(`${name}.wtns`), bytes);
  }
  const output = folder.file("out");
  const common = ["submit", ...ZKEY, "--output", output, "--no-wait"];
  const witnesses = [...common, "--witnesses", folder.path];
  const inputs = [...common, ...WASM, "--inputs", writeInputs(folder.file("in"), 1)];
  for (const args of [witnesses, witnesses, inputs]) await run(...args);
  assertEquals((await run("status")).json.waiting, 3);
  for (const key of await redis.client.keys("kiln:v1:queue:proofs:????????????????*")) {
    assert(
      !JSON.stringify(await redis.client.hgetall(key)).includes(folder.path),
      "a path is stored",
    );
  }

  const { json: worked } = await run("work", "--drain", "--max-keys", "1");
  assertEquals([worked.completed, worked.failed], [2, 1]);
  assertEquals(await redis.client.keys("*witness*"), []);
  const { code, json } = await run(...witnesses);
  assertEquals([code, json.proved, json.queued, json.failed[0].name], [1, 2, 0, "false"]);
  await assertProofIn(output, "a.part2", publicSignals);
  assertEquals((await run(...inputs)).json.proved, 1);
  const again = (await run(...witnesses)).json;
  assertEquals([again.skipped, again.queued], [2, 1]);

  const untrusted = await queue(["status"], redis.url);
  assertEquals(untrusted.code, 1);
  assertStringIncludes(untrusted.stderr, "cannot connect to Redis");
});

Deno.test("mistakes and refusals are explained, and the URL is never shown", async () => {
  await using redis = await startRedis();
  const { url } = redis;
  using hangsUp = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  hangsUp.accept().then((connection) => connection.close());
  const cases: [string[], string, number, string][] = [
    [["status"], "", 2, "KILN_REDIS_URL"],
    [["status", url], "", 2, "unexpected argument"],
    [["status", `--reids=${url}`], "", 2, "--redis"],
    [[url], "", 2, "submit, work, status"],
    [["status", "--queue", "a:b"], url, 2, "--queue"],
    [["submit", ...ZKEY, "--output", "out"], url, 2, "--witnesses"],
    [["work", "--g2", "cpu"], url, 2, "device, host"],
    [["status"], url.replace("s3cr", "s3cr-wrong"), 1, "WRONGPASS"],
    [["status"], url.replace(/:s3cr.*@/, ""), 1, "NOAUTH"],
    [["status"], url.replace(/3$/, "99"), 1, "DB index"],
    [["status"], url.replace(`:${redis.port}`, `:${hangsUp.addr.port}`), 1, "cannot connect"],
    [["status", "--redis", url], "", 0, ""],
  ];
  for (const [args, variable, status, message] of cases) {
    const { code, stderr } = await queue(args, variable);
    assertStringIncludes(stderr, message);
    assertEquals([code, /\n\s+at /.test(stderr)], [status, false]);
  }
});
