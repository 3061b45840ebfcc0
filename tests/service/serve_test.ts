import {
  assert,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { z } from "../../src/deps/zod.ts";
import { InputError } from "../../src/gpu/errors.ts";
import { Access } from "../../src/service/http/access.ts";
import { PolledJobs } from "../../src/service/jobs/polled_jobs.ts";
import { Refusal } from "../../src/service/jobs/refusal.ts";
import { falseWitness, inputFor, until } from "../groth16/pipeline/support.ts";
import { fixture, fixturePath } from "../groth16/support.ts";
import { redisTest, startRedis } from "./redis_server.ts";
import { longTest } from "../support/long.ts";
import { runTask, scratchFolder } from "../support/tasks.ts";
import { assertProves, resultOf, startServer } from "./server.ts";

const SECRET = "31337424242";
const PROVE = "/circuits/determinant/prove";

type Server = Awaited<ReturnType<typeof startServer>>;

Deno.test("a server with two circuits and a token", async (t) => {
  const keys = {
    "circuits.bls.zkey": fixturePath("circuit.zkey", "bls12-381"),
    max_body_mib: 1,
  };
  await using server = await startServer({ keys, env: { KILN_TOKEN: "hush-hush" } });
  const { call } = server;

  await t.step("proves inputs and witnesses, at once or polled, and verifies them", async () => {
    await assertProves(await server.prove(2), 2);
    const job = await server.submit(3);
    assertEquals([job.status, job.headers.get("Location")], [202, `/jobs/${job.json.id}`]);
    await assertProves(await resultOf(server, job.json.id), 3);
    assertEquals((await call(`/jobs/${job.json.id}`, { method: "DELETE" })).status, 204);
    assertEquals((await call(`/jobs/${job.json.id}`)).status, 404);

    const { witness, key } = fixture("bls12-381");
    const { json: proved } = await call("/circuits/bls/prove", { body: witness });
    assertEquals((await call("/circuits/bls/verification-key")).json, key);
    assertEquals((await call("/circuits/bls/verify", { body: proved })).json, { valid: true });
    const tampered = { ...proved, publicSignals: proved.publicSignals.with(0, "1") };
    assertEquals((await call("/circuits/bls/verify", { body: tampered })).json.valid, false);
  });

  await t.step("needs the token for all but the probes", async () => {
    for (const Authorization of ["", "Bearer hush", "Bearer hush-hush2", "hush-hush"]) {
      const statuses = [PROVE, "/metrics", "/openapi.json", "/nothing", "/health", "/ready"]
        .map(async (path) => (await call(path, { headers: { Authorization } })).status);
      assertEquals(await Promise.all(statuses), [401, 401, 401, 401, 200, 200]);
    }
  });

  await t.step("refuses bad requests, and names the signal but never its value", async () => {
    const large = " ".repeat(2 ** 20 + 1);
    const cases: [string, unknown, number, string][] = [
      [PROVE, { ...inputFor(1), x: `${SECRET}z` }, 400, "signal x"],
      [PROVE, { ...inputFor(1), matrix: [SECRET] }, 400, "signal matrix"],
      [PROVE, { ...inputFor(1), determinant: SECRET }, 400, "an assertion failed"],
      [PROVE, { x: SECRET, determinant: 1 }, 400, "matrix"],
      [PROVE, `{"x": ${SECRET}`, 400, "line 1"],
      [PROVE, `{"x": [${"1e4000,".repeat(9999)}1]}`, 400, "exponents"],
      [PROVE, { ["a".repeat(999)]: 1 }, 400, "512 characters"],
      [PROVE, "", 400, "expected a value"],
      [PROVE, falseWitness(), 400, "does not satisfy"],
      [PROVE, fixture("bls12-381").witness, 400, "curve"],
      [PROVE, large, 413, "1048576 bytes"],
      [PROVE, new Blob([large]).stream(), 413, "1048576 bytes"],
      [PROVE, "[".repeat(65), 413, "64 deep"],
      [PROVE, { x: `"${"[".repeat(99)}` }, 400, "signal x"],
      [PROVE, undefined, 405, "POST"],
      ["/circuits/bls/prove", inputFor(1), 400, "no witness generator"],
      ["/circuits/bls/verify", { proof: 1 }, 400, "publicSignals"],
      ["/circuits/constructor/prove", inputFor(1), 404, "no such circuit"],
      ["/jobs/%E0%A4%A", undefined, 404, "no such job"],
    ];
    for (const [path, body, status, message] of cases) {
      const { json, ...answer } = await call(path, { body });
      assertStringIncludes(json.error, message);
      assertEquals([answer.status, json.error.includes(SECRET)], [status, false], json.error);
    }
    const polled = await call("/circuits/determinant/jobs", { body: { x: SECRET } });
    const { json: failed } = await resultOf(server, polled.json.id);
    assertEquals([failed.status, failed.code], ["failed", 400]);
    const told = (await call("/metrics")).text + server.log.join();
    // The circuit logs "x is" and a value.
    assert(!told.includes(SECRET) && !told.includes("hush") && !told.includes("x is"));
    assertEquals(
      await server.metric('kiln_proofs_total{circuit="determinant",outcome="proved"}'),
      2,
    );
  });

  await t.step("answers as its OpenAPI description says", async () => {
    const { json: { paths } } = await call("/openapi.json");
    const { json: { id } } = await server.submit(1);
    await resultOf(server, id);
    const body = (path: string, proof: unknown) => path.endsWith("verify") ? proof : inputFor(1);
    const { json: proof } = await server.prove(1);
    const operations = Object.entries<object>(paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, { responses }]) => ({ path, method, responses }))
    );
    assertEquals(operations.length, 10);
    for (const { path, method, responses } of operations) {
      const answer = await call(path.replace("{name}", "determinant").replace("{id}", id), {
        method,
        body: method === "post" ? body(path, proof) : undefined,
      });
      assert(answer.status < 300, path);
      const schema = responses[answer.status].content?.["application/json"]?.schema;
      if (schema) z.fromJSONSchema(schema).parse(answer.json);
      if (path.endsWith("/jobs")) await resultOf(server, answer.json.id);
    }
  });
});

longTest("a request whose body stalls is timed out, and no longer counts as a job", async () => {
  await using server = await startServer({ keys: { body_seconds: 1 } });
  using socket = await Deno.connect({
    hostname: "127.0.0.1",
    port: Number(new URL(server.url).port),
  });
  const head = `POST ${PROVE} HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n`;
  await socket.write(new TextEncoder().encode(`${head}{`));
  const answer = new Uint8Array(12);
  await socket.read(answer);
  assertEquals([new TextDecoder().decode(answer), await server.metric("kiln_jobs")], [
    "HTTP/1.1 408",
    0,
  ]);
});

Deno.test("a full server refuses at once, and SIGTERM finishes what it accepted", async () => {
  await using server = await startServer({ keys: { max_jobs: 6, concurrency: 1 } });
  const flood: Awaited<ReturnType<Server["prove"]>>[] = [];
  // A fast machine may need more than one wave to fill up.
  while (flood.length < 300 && !flood.some(({ status }) => status === 429)) {
    const first = flood.length;
    flood.push(...await Promise.all(Array.from({ length: 30 }, (_, x) => server.prove(first + x))));
  }
  const refused = flood.filter(({ status }) => status === 429);
  assert(
    refused.length > 0 && refused.every(({ headers }) => Number(headers.get("Retry-After")) >= 1),
  );
  for (const [x, answer] of flood.entries()) {
    if (answer.status !== 429) await assertProves(answer, x);
  }
  assertEquals(
    (await server.call(PROVE, { body: {}, headers: { Origin: "http://a.invalid" } })).status,
    403,
  );

  // Its body is held back, so it is certain to be unfinished when the signal comes.
  const { readable, writable } = new TransformStream();
  const writer = writable.getWriter();
  writer.write(new TextEncoder().encode(" "));
  const waiting = server.call(PROVE, { body: readable });
  await until(async () => await server.metric("kiln_jobs") === 1);
  const polled = await server.submit(8);
  server.terminate();
  await until(async () => (await server.call("/ready")).status === 503);
  assertEquals((await server.prove(1)).status, 503);
  writer.write(new TextEncoder().encode(JSON.stringify(inputFor(7))));
  writer.close();
  await assertProves(await waiting, 7);
  await assertProves(await server.call(`/jobs/${polled.json.id}`), 8);
  const { code, stdout } = await server.ended;
  assertEquals([code, JSON.parse(stdout).proved], [0, flood.length + 2 - refused.length]);
});

redisTest(
  "with Redis: jobs go to workers, and outlast their server and an emptied Redis",
  async () => {
    await using redis = await startRedis();
    const env = { KILN_REDIS_URL: redis.url };
    await using server = await startServer({ keys: { max_jobs: 3, linger_seconds: 0 }, env });
    const witnesses = async () => (await redis.client.keys("*witness*")).length;

    // With no worker yet, a job is certain to be waiting when its client leaves.
    const leave = new AbortController();
    const left = assertRejects(() => server.prove(1, leave.signal), DOMException);
    await until(async () => await witnesses() === 1);
    leave.abort();
    await left;
    await until(async () => await server.metric("kiln_jobs") === 0);
    assertEquals(await witnesses(), 0);

    const answers = [server.prove(2), server.call(PROVE, { body: falseWitness() })];
    const { json: { id } } = await server.submit(3);
    await until(async () => await witnesses() === 3);
    assertEquals((await server.prove(4)).status, 429);
    await redis.restart(
      "SIGKILL",
      () => until(async () => (await server.call("/ready")).status === 503),
    );
    await until(async () => await redis.client.llen("kiln:v1:queue:proofs:wait") === 3);
    await using other = await startServer({ env });
    assertEquals((await other.call(`/jobs/${id}`)).json.status, "pending");

    assertEquals((await runTask(["queue", "work", "--drain"], { env })).code, 0);
    await assertProves(await answers[0], 2);
    assertEquals((await answers[1]).status, 400);
    server.terminate();
    assertEquals((await server.ended).code, 0);
    await assertProves(await other.call(`/jobs/${id}`), 3);
    assertEquals([await witnesses(), (await redis.client.keys("*outcome*")).length], [0, 1]);
    assert(!server.log.join().includes("s3cr"));
  },
);

Deno.test("only a result that has been fetched makes room for another", () => {
  const jobs = new PolledJobs({ max_results: 1, keep_seconds: 600 });
  jobs.add("a");
  jobs.end("a", { status: "failed", refusal: new Refusal(400, "no") });
  assertThrows(() => jobs.add("b"), Refusal, "not been fetched");
  assertEquals(jobs.fetch("a")?.status, "failed");
  const signal = jobs.add("b");
  assertThrows(() => jobs.add("c"), Refusal, "not been fetched");
  // As when a request's body turns out to be bad.
  assertEquals([jobs.remove("b"), signal.aborted], [true, true]);
  jobs.end("b", { status: "failed", refusal: new Refusal(400, "no") });
  assertEquals([jobs.fetch("a")?.status, jobs.fetch("b")], ["failed", undefined]);
  jobs.add("c");
  jobs.end("c", { status: "failed", refusal: new Refusal(400, "no") });
  assertEquals([jobs.fetch("a"), jobs.unfetched], [undefined, 1]);
});

Deno.test("any host but loopback needs a token or the opt-out", () => {
  const open = (host: string, token?: string, allow_anonymous = false) =>
    new Access({ host, allow_anonymous, cors_origins: [] }, token);
  for (const host of ["0.0.0.0", "::", "127.0.0.1.invalid", "localhost.invalid"]) {
    for (const token of [undefined, "", " \n"]) {
      assertThrows(() => open(host, token), InputError, "KILN_TOKEN");
    }
    assertEquals([open(host, "t\n").secured, open(host, "", true).secured], [true, false]);
  }
  for (const host of ["127.0.0.1", "::1", "localhost"]) assertEquals(open(host).secured, false);
});

Deno.test("mistakes in the file are explained", async () => {
  using folder = scratchFolder();
  const cases = [
    ["port = 0", "circuits: expected a table, but the key is missing"],
    ['zkey = "a"', "it belongs under [circuits.NAME]"],
    ['[circuits.a]\nzkey = "a"\nport = 1', "it belongs above the first [table]"],
    ['[circuits."a/b"]\nzkey = "a"', "expected a name of up to 64"],
    ['[circuits.a]\nzkey = "lost.zkey"', folder.file("lost.zkey")],
  ];
  for (const [text, message] of cases) {
    Deno.writeTextFileSync(folder.file("s.toml"), text);
    const { code, stderr } = await runTask(["serve", folder.file("s.toml")]);
    assertStringIncludes(stderr, message);
    assertEquals(code, 2);
  }
});
