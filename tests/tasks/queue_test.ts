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
import { unpackSections } from "../groth16/setup/files.ts";
import { redisTest, startRedis } from "../service/redis_server.ts";
import { uncontributedKey } from "../service/server.ts";
import { startWorker } from "../service/worker.ts";
import { longTest } from "../support/long.ts";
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

async function submitInputs(url: string, folder: { file(name: string): string }, count: number) {
  const [inputs, output] = [writeInputs(folder.file("in"), count), folder.file("out")];
  const args = ["submit", ...ZKEY, ...WASM, "--inputs", inputs, "--output", output];
  return (await queue([...args, "--no-wait", "--json"], url)).json;
}

longTest(
  "a worker that is too small stands back and says why, and the jobs wait for another",
  async () => {
    await using redis = await startRedis();
    using folder = scratchFolder();
    await submitInputs(redis.url, folder, 12);
    await using small = startWorker(redis.url, { faults: folder.path, tooSmall: true });
    await until(async () => await redis.client.hlen("kiln:v1:refused:proofs:jobs") > 0);
    const { json: status } = await queue(["status", "--json"], redis.url);
    assertEquals([status.handedBack > 0, status.failed, status.reasons.length], [true, 0, 1]);
    assertStringIncludes((await queue(["status"], redis.url)).stdout, "the budget is 0 MiB");

    const { json: healthy } = await queue(["work", "--drain", "--json"], redis.url);
    assertEquals([healthy.completed, healthy.failed], [12, 0]);
    const { code, json: { failed } } = await small.stop();
    assertEquals([code, failed], [0, 0]);
    assertEquals(small.log.join("\n").match(/Standing back.*the budget is 0 MiB/g)?.length, 1);
    assertEquals((await submitInputs(redis.url, folder, 12)).proved, 12);
    await assertProofIn(folder.file("out"), 11, signalsFor(11));
    assertEquals((await queue(["status", "--json"], redis.url)).json.handedBack, 0);
  },
);

longTest(
  "a job that kills every worker ends, and those that were beside it are proved",
  async () => {
    await using redis = await startRedis();
    using folder = scratchFolder();
    await submitInputs(redis.url, folder, 3);
    const env = {
      KILN_REDIS_URL: redis.url,
      KILN_TEST_POISON: '"x":0',
      KILN_TEST_FAULTS: folder.path,
    };
    const codes: number[] = [];
    while (codes.at(-1) !== 0 && codes.length < 8) {
      const args = ["queue", "work", "--drain", "--lock-seconds", "1"];
      codes.push((await finished(startKiln(args, env, "tests/service/faulty_kiln.ts"))).code);
    }
    assertEquals(codes, [137, 137, 137, 137, 0]);
    const { proved, failed } = await submitInputs(redis.url, folder, 3);
    const error = "3 workers died while they ran nothing but this job";
    assertEquals([proved, failed], [2, [{ name: "0", error }]]);
    assertEquals(await redis.client.keys("*witness*"), []);
  },
);

longTest("over TLS: jobs are queued once, proved under two keys and collected later", async () => {
  await using redis = await startRedis({ tls: true });
  using folder = scratchFolder();
  const run = (...args: string[]) => queue([...args, "--ca", redis.caFile, "--json"], redis.url);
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

redisTest("submit writes no wrong proof, and both ends warn of a forgeable key", async () => {
  await using redis = await startRedis();
  using folder = scratchFolder();
  const { witness, publicSignals } = fixture();
  const proof = JSON.parse(Deno.readTextFileSync(fixturePath("proof.json")));
  const otherWitness = witness.slice();
  unpackSections(otherWitness).get(2)![32] ^= 1;
  const jobs = {
    right: [witness, { proof, publicSignals }],
    false: [witness, { proof, publicSignals: ["1", "2"] }],
    malformed: [witness, { proof: { ...proof, pi_a: [] }, publicSignals }],
    unrelated: [otherWitness, { proof, publicSignals }],
  } as const;
  for (const [name, [bytes]] of Object.entries(jobs)) {
    Deno.writeFileSync(folder.file(`${name}.wtns`), bytes);
  }
  const args = ["--witnesses", folder.path, "--output", folder.file("out"), "--no-wait", "--json"];
  assertEquals(
    (await queue(["submit", ...ZKEY, ...args], redis.url)).stderr.includes("forge"),
    false,
  );
  for (const id of await redis.client.lrange("kiln:v1:queue:proofs:wait", 0, -1)) {
    const { name } = JSON.parse((await redis.client.hget(`kiln:v1:queue:proofs:${id}`, "data"))!);
    const outcome = { version: 1, proofs: [jobs[name as keyof typeof jobs][1]] };
    await redis.client.set(`kiln:v1:outcome:proofs:${id}`, JSON.stringify(outcome));
  }
  const { code, json } = await queue(["submit", ...ZKEY, ...args], redis.url);
  const reasons = json.failed.map(({ error }: { error: string }) => error.split("the queue ")[1]);
  assertEquals([code, namesIn(folder.file("out")), reasons], [1, outputNames(["right"]), [
    "fails under the key",
    "fails under the key",
    "has other public signals than the witness",
  ]]);

  await redis.client.flushall();
  Deno.writeFileSync(folder.file("fresh.zkey"), uncontributedKey());
  const submitted = await queue(
    ["submit", "--zkey", folder.file("fresh.zkey"), ...args],
    redis.url,
  );
  const worked = await queue(["work", "--drain"], redis.url);
  for (const { stderr } of [submitted, worked]) assertStringIncludes(stderr, "anyone can forge");
});

redisTest("mistakes and refusals are explained, and the URL is never shown", async () => {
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
