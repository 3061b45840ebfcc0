/** What real Redis servers do to `serve` and `queue work`. */
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { setTimeout as sleep } from "node:timers/promises";
import { LEAST_ACL } from "../../src/service/queue/permissions.ts";
import { inputFor, until, writeInputs } from "../groth16/pipeline/support.ts";
import { fixturePath } from "../groth16/support.ts";
import { longTest } from "../support/long.ts";
import { runTask, scratchFolder } from "../support/tasks.ts";
import { readProjectFile } from "../support/tree.ts";
import { redisTest, startRedis } from "./redis_server.ts";
import { startRelay } from "./relay.ts";
import { assertProves, resultOf, scratchKey, startServer } from "./server.ts";
import { startWorker } from "./worker.ts";

type Redis = Awaited<ReturnType<typeof startRedis>>;

const serverOn = (url: string, keys = {}) =>
  startServer({ env: { KILN_REDIS_URL: url }, keys: { linger_seconds: 0, ...keys } });

async function statusOf(url: string) {
  const { stdout, stderr } = await runTask(["queue", "status", "--json", "--redis", url]);
  assert(stdout, stderr);
  return JSON.parse(stdout);
}

/** Every key's name and contents. */
async function dump({ client }: Redis) {
  const read = {
    string: (key: string) => client.get(key),
    hash: (key: string) => client.hgetall(key),
    list: (key: string) => client.lrange(key, 0, -1),
    set: (key: string) => client.smembers(key),
    zset: (key: string) => client.zrange(key, "0", "-1"),
    stream: (key: string) => client.xrange(key, "-", "+"),
    none: () => null,
  };
  const entries = (await client.keys("*")).map(async (key) => [
    key,
    await read[await client.type(key) as keyof typeof read](key),
  ]);
  return JSON.stringify(await Promise.all(entries));
}

longTest("no proof is handed out that fails under the key that is served", async () => {
  await using redis = await startRedis();
  using key = scratchKey();
  await using server = await serverOn(redis.url, key.keys);
  await using _worker = startWorker(redis.url);
  const { json: { id } } = await server.submit(1);
  await assertProves(await resultOf(server, id), 1);

  key.overwrite();
  {
    await using renewed = await serverOn(redis.url, key.keys);
    const { json } = await renewed.call(`/jobs/${id}`);
    assertEquals([json.status, json.code, json.proof], ["failed", 500, undefined]);
  }
  await assertProves(await server.prove(2), 2);
  for (const growth of [0, 1000, -1000]) {
    key.overwrite(growth);
    await redis.client.flushall();
    assertEquals([(await server.prove(3)).status, (await server.call("/ready")).status], [
      503,
      503,
    ]);
  }
  assertStringIncludes(server.log.join(), "circuit.zkey has changed since it was opened");
  key.restore();
  await assertProves(await server.prove(4), 4);
});

redisTest("a wrong proof from a worker is withheld", async () => {
  await using redis = await startRedis();
  await using server = await serverOn(redis.url);
  const { json: { id } } = await server.submit(1);
  const proof = JSON.parse(Deno.readTextFileSync(fixturePath("proof.json")));
  const outcome = { version: 1, proofs: [{ proof, publicSignals: ["1", "2"] }] };
  await redis.client.set(`kiln:v1:outcome:proofs:${id}`, JSON.stringify(outcome));
  const { json } = await resultOf(server, id);
  assertEquals([json.code, json.proof], [500, undefined]);
});

longTest(
  "through a worker: signals are named, log() is dropped, and a reload loses no result",
  async () => {
    await using redis = await startRedis();
    using key = scratchKey();
    using faults = scratchFolder();
    await using first = await serverOn(redis.url);
    await using second = await serverOn(redis.url, key.keys);
    const { json: { id } } = await first.submit(31337);
    key.overwrite();
    assertStringIncludes(await second.reload(), "new or changed: determinant");

    Deno.writeTextFileSync(faults.file("compute.stop"), "");
    const args = ["--device-timeout-seconds", "2"];
    await using worker = startWorker(redis.url, { args, faults: faults.path });
    await assertProves(await resultOf(second, id), 31337);
    await worker.says(/the device's process stopped answering/);
    const body = { x: 1, matrix: [1, 2, 3, 4] };
    const { json } = await first.call("/circuits/determinant/prove", { body });
    assertStringIncludes(json.error, 'missing input signal "determinant"');

    // The circuit logs "x is" and the value. A worker's standard output must parse as JSON.
    assertEquals((await worker.stop()).json.completed, 1);
    const told = [...first.log, ...second.log, ...worker.log].join();
    assert(!/x is|31337\b/.test(told), told);
  },
);

redisTest("a deleted job is gone from every server, and no id is left in Redis", async () => {
  await using redis = await startRedis();
  await using first = await serverOn(redis.url);
  await using second = await serverOn(redis.url);
  const ids: string[] = [];
  for (const finished of [false, true]) {
    await using _worker = finished ? startWorker(redis.url) : undefined;
    for (const server of [first, second]) {
      const { json: { id } } = await first.submit(1);
      ids.push(id);
      if (finished) await assertProves(await resultOf(first, id), 1);
      else assertStringIncludes(await dump(redis), id);
      const statuses = [(await server.call(`/jobs/${id}`, { method: "DELETE" })).status];
      for (const each of [first, second]) statuses.push((await each.call(`/jobs/${id}`)).status);
      statuses.push((await server.call(`/jobs/${id}`, { method: "DELETE" })).status);
      assertEquals(statuses, [204, 404, 404, 404]);
    }
    await until(async () => {
      const contents = await dump(redis);
      return ids.every((id) => !contents.includes(id));
    });
  }
});

longTest("a result whose server has gone is kept no longer than the manual says", async () => {
  await using redis = await startRedis();
  await using server = await serverOn(redis.url, { keep_seconds: 5 });
  const { json: { id } } = await server.submit(1);
  await server.kill();
  await startWorker(redis.url, { args: ["--drain"] }).ended;
  const key = `kiln:v1:outcome:proofs:${id}`;
  const seconds = await redis.client.ttl(key);
  assert(seconds > 0 && seconds <= 65, String(seconds));
  await redis.client.del(key);
  assert(!(await dump(redis)).includes(id));
});

longTest(
  "a worker whose waiting connection fails at first works on, and counts only then",
  async () => {
    await using redis = await startRedis();
    using relay = startRelay(redis.port);
    // Redis seems to restart after the first connection. BullMQ waits for jobs on a later one.
    let refused = 0;
    relay.refuses = (number) => number >= 2 && ++refused > 0;
    await using worker = startWorker(redis.urlAt(relay.port));
    await until(() => refused >= 4);
    assertEquals((await statusOf(redis.url)).workers, 0);
    relay.refuses = () => false;
    await until(async () => (await statusOf(redis.url)).workers === 1);
    await using server = await serverOn(redis.url);
    await assertProves(await server.prove(1), 1);
    worker.signal("SIGSTOP");
    await until(async () => (await statusOf(redis.url)).workers === 0);
  },
);

Deno.test("the manual gives the least ACL", () => {
  assertStringIncludes(readProjectFile("docs/service.md").replace(/[\s\\']+/g, " "), LEAST_ACL);
});

for (const [name, rules] of [["the least", LEAST_ACL], ["no dangerous", "~* +@all -@dangerous"]]) {
  longTest(`everything works for a user with ${name} commands`, async () => {
    await using redis = await startRedis();
    const url = await redis.addUser(rules);
    using faults = scratchFolder();
    await using server = await serverOn(url);
    const [cancelled, kept] = [await server.submit(1), await server.submit(2)];
    assertEquals(
      (await server.call(`/jobs/${cancelled.json.id}`, { method: "DELETE" })).status,
      204,
    );
    const args = ["--lock-seconds", "1"];
    {
      await using small = startWorker(url, { args, faults: faults.path, tooSmall: true });
      await until(async () => (await statusOf(url)).handedBack === 1);
      assertEquals((await small.stop()).code, 0);
    }
    Deno.writeTextFileSync(faults.file("gate"), "");
    {
      await using _killed = startWorker(url, { args, faults: faults.path });
      await until(async () => (await statusOf(url)).active === 1);
    }
    Deno.removeSync(faults.file("gate"));
    await using worker = startWorker(url, { args });
    await assertProves(await resultOf(server, kept.json.id), 2);
    await until(async () => (await statusOf(url)).workers === 1);
    assertEquals((await worker.stop()).code, 0);
    const denied = (await redis.client.call("ACL", "LOG") as string[][])
      .map((entry) => entry[entry.indexOf("object") + 1]);
    assertEquals(denied.filter((command) => !/^(client|info)/.test(command)), []);
  });
}

longTest("a worker that is denied a command exits, and names it", async () => {
  await using redis = await startRedis();
  for (const command of ["set", "bzpopmin", "rpoplpush", "eval", "zadd"]) {
    await using worker = startWorker(await redis.addUser(`~* +@all -${command}`));
    assertEquals((await worker.ended).code, 1);
    assert(new RegExp(`denied.*\\b${command}\\b`).test(worker.log.at(-1)!), worker.log.join("\n"));
  }
});

longTest("intake stops before maxmemory, and past it workers back off and say why", async () => {
  await using redis = await startRedis();
  await using server = await serverOn(redis.url, { max_jobs: 100 });
  const field = async (section: string, name: string) =>
    Number(new RegExp(`${name}\\D+(\\d+)`).exec(await redis.client.info(section))?.[1] ?? 0);
  const limit = await field("memory", "used_memory") + 6e6;
  await redis.client.config("SET", "maxmemory", limit);
  const body = JSON.stringify(inputFor(1)).padEnd(200_000);
  const submit = () => server.call("/circuits/determinant/jobs", { body });
  const answers = await Promise.all(Array.from({ length: 5 }, submit));
  while (answers.at(-1)!.status === 202) answers.push(await submit());
  const refused = answers.pop()!;
  assertEquals([refused.status, refused.json.error], [503, "Redis is nearly full"]);
  assert(answers.length > 5 && await field("memory", "used_memory") < limit);
  assertEquals(await field("errorstats", "errorstat_OOM"), 0);

  await redis.client.config("SET", "maxmemory", 1);
  await using worker = startWorker(redis.url);
  await worker.says(/maxmemory/);
  const [before, start] = [await field("errorstats", "errorstat_OOM"), performance.now()];
  await sleep(2000);
  const failures = await field("errorstats", "errorstat_OOM") - before;
  assert(failures < (performance.now() - start) / 100, `${failures} failed commands`);
  assertStringIncludes((await server.call("/ready")).json.error, "maxmemory");
  assertEquals((await statusOf(redis.url)).workers, 0);

  await redis.client.config("SET", "maxmemory", limit);
  for (const { json } of answers) await assertProves(await resultOf(server, json.id), 1);
});

longTest("submit waits for room in Redis, or stops if it is not to wait", async () => {
  await using redis = await startRedis();
  using folder = scratchFolder();
  const inputs = writeInputs(folder.file("in"), 8);
  for (let x = 0; x < 8; x++) {
    Deno.writeTextFileSync(`${inputs}/${x}.json`, " ".repeat(1e6), { append: true });
  }
  await redis.client.config("SET", "maxmemory", 9e6);
  const args = ["queue", "submit", "--redis", redis.url, "--inputs", inputs, "--json"];
  args.push("--zkey", fixturePath("circuit.zkey"), "--wasm", fixturePath("circuit.wasm"));
  args.push("--output", folder.file("out"));
  const stopped = await runTask([...args, "--no-wait"]);
  assertEquals(stopped.code, 1);
  assertStringIncludes(stopped.stderr, "Redis has no room for 1.0 MiB more");
  await using _worker = startWorker(redis.url);
  assertEquals(JSON.parse((await runTask(args)).stdout).proved, 8);
});

longTest("when Redis stops or hangs, clients are answered and everything can stop", async () => {
  async function strike(signal: Deno.Signal) {
    await using redis = await startRedis();
    using faults = scratchFolder();
    Deno.writeTextFileSync(faults.file("gate"), "");
    await using server = await serverOn(redis.url);
    await using worker = startWorker(redis.url, { faults: faults.path });
    const leave = new AbortController();
    const left = assertRejects(() => server.prove(1, leave.signal), DOMException);
    const waiting = server.prove(2);
    const { json: { id } } = await server.submit(3);
    await until(async () => await redis.client.llen("kiln:v1:queue:proofs:active") === 3);

    redis.signal(signal);
    Deno.removeSync(faults.file("gate"));
    await until(async () => (await server.call("/ready")).status === 503);
    leave.abort();
    await left;
    await until(async () => await server.metric("kiln_jobs") < 3);
    const { status, headers } = await waiting;
    assertEquals([status, headers.has("Retry-After")], [503, true]);
    assertEquals((await server.call(`/jobs/${id}`)).json.status, "pending");
    assertEquals((await server.call(`/jobs/${id}`, { method: "DELETE" })).status, 503);
    server.terminate();
    assertEquals([(await server.ended).code, (await worker.stop()).code], [0, 0]);
  }
  await Promise.all([strike("SIGKILL"), strike("SIGSTOP")]);
});

longTest(
  "after a failover everything finds the new primary, and /ready tells the truth",
  async () => {
    await using old = await startRedis();
    await using next = await startRedis();
    using relay = startRelay(old.port);
    await using server = await serverOn(old.urlAt(relay.port));
    await using _worker = startWorker(old.urlAt(relay.port));
    await assertProves(await server.prove(1), 1);
    await old.client.replicaof("127.0.0.1", next.port);
    await until(async () => /replica/.test((await server.call("/ready")).text));
    assertEquals((await server.prove(2)).status, 503);
    relay.target = next.port;
    await until(async () => (await next.client.keys("*workers*")).length === 1);
    await until(async () => (await server.call("/ready")).status === 200);
    await assertProves(await server.prove(3), 3);
  },
);
