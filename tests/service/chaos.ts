/**
 * Proves jobs through Redis with three workers and one that is too small, while they, their devices
 * and Redis itself fail. They have the least ACL.
 */
import { assert, assertEquals } from "@std/assert";
import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../../src/runtime/random.ts";
import { LEAST_ACL } from "../../src/service/queue/permissions.ts";
import {
  assertProofIn,
  namesIn,
  outputNames,
  signalsFor,
  startKiln,
  until,
  writeInputs,
} from "../groth16/pipeline/support.ts";
import { fixturePath } from "../groth16/support.ts";
import { finished, scratchFolder } from "../support/tasks.ts";
import { closeGate } from "./gate.ts";
import { startRedis } from "./redis_server.ts";
import { startWorker } from "./worker.ts";

const WORKERS = 3;
const LOCK_SECONDS = 2;
/** Few, so that jobs are still being submitted while the faults strike. */
const AHEAD = "40";
/** A fault strikes each time that this many more proofs have been let through. */
const JOBS_PER_FAULT = 8;

export async function chaos(
  { jobs, seed, log = (_line: string) => {} }: {
    jobs: number;
    seed: number;
    log?: (line: string) => void;
  },
) {
  const random = seededRandom(seed);
  await using redis = await startRedis({ appendOnly: true });
  using folder = scratchFolder();
  const [inputs, output, markers] = [
    writeInputs(folder.file("in"), jobs),
    folder.file("out"),
    folder.file("faults"),
  ];
  Deno.mkdirSync(markers);
  const gate = closeGate(markers);

  await using children = new AsyncDisposableStack();
  const url = await redis.addUser(LEAST_ACL);
  const args = ["--concurrency", "2", "--lock-seconds", String(LOCK_SECONDS)];
  const everyWorker: ReturnType<typeof startWorker>[] = [];
  function hire({ tooSmall = false } = {}) {
    everyWorker.push(children.use(startWorker(url, { args, faults: markers, tooSmall })));
    return everyWorker.at(-1)!;
  }
  const workers = Array.from({ length: WORKERS }, () => hire());
  const tooSmall = hire({ tooSmall: true });
  const key = ["--zkey", fixturePath("circuit.zkey"), "--wasm", fixturePath("circuit.wasm")];
  const submitter = startKiln(
    ["queue", "submit", ...key, "--inputs", inputs, "--output", output, "--ahead", AHEAD, "--json"],
    { KILN_REDIS_URL: url },
  );
  let submitting = true;
  const submitted = finished(submitter).finally(() => submitting = false);
  children.defer(async () => void (submitting && submitter.kill("SIGKILL"), await submitted));

  function requireAlive() {
    for (const { running, log } of [...workers, tooSmall]) {
      if (!running()) throw new Error(`a worker ended by itself:\n${log.join("\n")}`);
    }
  }
  /** A worker whose first connection fails says so and exits, and only a started one stops in order. */
  const allStarted = () => Promise.all([...workers, tooSmall].map(({ says }) => says(/^Taking/)));
  const waits: Promise<unknown>[] = [];
  /** It strikes the next proof that the gate lets through. */
  const arm = (fault: string) => () => Deno.writeTextFileSync(`${markers}/${fault}`, "");
  /** Proofs go on meanwhile, so that the fault meets workers with results to record. */
  const during = (ms: number) => (gate.admitMore(2), sleep(ms + random() % 1500));
  const faults = {
    async "kill -9"(i: number) {
      await workers[i][Symbol.asyncDispose]();
      workers[i] = hire();
    },
    /** For long enough that its jobs go to others, so that it wakes to prove them a second time. */
    SIGSTOP(i: number) {
      const { signal } = workers[i];
      signal("SIGSTOP");
      waits.push(sleep(2500 * LOCK_SECONDS).then(() => signal("SIGCONT")));
    },
    "device loss": arm("compute.lose"),
    "GPU reset": arm("compute.reset"),
    "device memory": arm("compute.exhaust"),
    async "Redis restart"() {
      await allStarted();
      await redis.restart(random() % 2 ? "SIGKILL" : "SIGTERM", () => during(0));
    },
    async "Redis hang"() {
      await allStarted();
      redis.signal("SIGSTOP");
      await during(1000);
      redis.signal("SIGCONT");
    },
    async "Redis demotion"() {
      // It follows itself, so it never gets data in the place of its own.
      await redis.client.replicaof("127.0.0.1", redis.port);
      await during(1000);
      await redis.client.replicaof("NO", "ONE");
    },
    async "Redis full"() {
      await redis.client.config("SET", "maxmemory", 500_000);
      await during(1000);
      await redis.client.config("SET", "maxmemory", 0);
    },
  };

  const struck = Object.fromEntries(Object.keys(faults).map((kind) => [kind, 0]));
  const counts = () => redis.client.hgetall("kiln:v1:count:proofs:jobs");
  let due: (keyof typeof faults)[] = [];
  for (let proofs = JOBS_PER_FAULT; proofs < jobs; proofs += JOBS_PER_FAULT) {
    gate.admitUpTo(proofs);
    const holders = () => [...workers.keys()].filter((i) => gate.isHolding(workers[i].pid));
    let victims: number[] = [];
    await until(async () => {
      requireAlive();
      if (!submitting) throw new Error(JSON.stringify(await submitted));
      return gate.isShut() && (victims = holders()).length > 0;
    });
    // Every kind strikes once, in a random order, before any does again.
    if (due.length === 0) due = Object.keys(faults) as typeof due;
    const [kind] = due.splice(random() % due.length, 1);
    log(`After ${proofs} proofs: ${kind}`);
    await faults[kind](victims[random() % victims.length]);
    struck[kind]++;
  }
  gate.open();
  await Promise.all(waits);
  await until(() => !submitting);

  const { code, stdout, stderr } = await submitted;
  assertEquals([code, JSON.parse(stdout || "{}").proved], [0, jobs], stdout + stderr);
  await allStarted();
  await Promise.all([...workers, tooSmall].map(async ({ stop, log }) => {
    assertEquals((await stop()).code, 0, log.join("\n"));
  }));
  assertEquals(await counts(), { completed: String(jobs) }, "each job ends once, with a proof");
  const lines = everyWorker.flatMap(({ log }) => log);
  const told = lines.filter((line) => /Job \d+ is proved/.test(line));
  assert(new Set(told).size === told.length, "two workers recorded the same job");
  assert(!tooSmall.log.some((line) => /is proved/.test(line)), "the small worker was large enough");
  assertEquals(namesIn(output), outputNames([...Array(jobs).keys()]));
  for (let x = 0; x < jobs; x++) await assertProofIn(output, x, signalsFor(x));
  const left = (await redis.client.keys("*")).filter((key) =>
    !/^kiln:v1:(queue|file|count|workers):/.test(key)
  );
  assertEquals(left, [], "no witness, outcome or note is left");
  return {
    jobs,
    seed,
    faults: struck,
    reassigned: lines.filter((line) => /silent/.test(line)).length,
  };
}
