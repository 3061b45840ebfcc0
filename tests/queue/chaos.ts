/** Proves jobs through Redis with three workers, while they, their devices and Redis itself fail. */
import { assert, assertEquals } from "@std/assert";
import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../../src/runtime/random.ts";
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

const WORKERS = 3;
const LOCK_SECONDS = 2;
/** A fault strikes each time that this many more proofs have been let through. */
const JOBS_PER_FAULT = 12;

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
  function start(args: string[], script?: string) {
    const env = { KILN_REDIS_URL: redis.url, KILN_TEST_FAULTS: markers };
    const child = startKiln(["queue", ...args, "--json"], env, script);
    let running = true;
    const ended = finished(child).finally(() => running = false);
    children.defer(async () => void (running && child.kill("SIGKILL"), await ended));
    return { child, ended, running: () => running };
  }
  const work = ["work", "--concurrency", "2", "--lock-seconds", String(LOCK_SECONDS)];
  const startWorker = () => start(work, "tests/queue/faulty_kiln.ts");
  const workers = Array.from({ length: WORKERS }, startWorker);
  const key = ["--zkey", fixturePath("circuit.zkey"), "--wasm", fixturePath("circuit.wasm")];
  const submitter = start(["submit", ...key, "--inputs", inputs, "--output", output]);

  async function requireAlive() {
    for (const { running, ended } of workers) {
      if (!running()) throw new Error(`a worker ended by itself: ${JSON.stringify(await ended)}`);
    }
  }
  async function allConnected() {
    let clients = "";
    await until(async () => {
      await requireAlive();
      clients = String(await redis.client.client("LIST"));
      return clients.match(/name=kiln:/g)?.length === WORKERS;
    }).catch((cause) => {
      throw new Error(`${cause.message}\nRedis's clients:\n${clients}`, { cause });
    });
  }
  const finishing: ReturnType<typeof finished>[] = [];
  const waits: Promise<unknown>[] = [];
  const faults = {
    async "kill -9"(i: number) {
      workers[i].child.kill("SIGKILL");
      finishing.push(workers[i].ended);
      await workers[i].ended;
      workers[i] = startWorker();
    },
    /** For long enough that its jobs go to others, so that it wakes to prove them a second time. */
    SIGSTOP(i: number) {
      const { child, running } = workers[i];
      child.kill("SIGSTOP");
      waits.push(sleep(2500 * LOCK_SECONDS).then(() => running() && child.kill("SIGCONT")));
    },
    /** It strikes the next proof that the gate lets through. */
    "device loss": () => Deno.writeTextFileSync(`${markers}/compute.lose`, ""),
    async "Redis restart"() {
      // A worker whose first connection fails says so and exits.
      await allConnected();
      await redis.restart(random() % 2 ? "SIGKILL" : "SIGTERM", () => sleep(random() % 1500));
    },
  };

  const struck = { "kill -9": 0, SIGSTOP: 0, "device loss": 0, "Redis restart": 0 };
  const counts = () => redis.client.hgetall("kiln:v1:count:proofs:jobs");
  let due: (keyof typeof faults)[] = [];
  for (let proofs = JOBS_PER_FAULT; proofs < jobs; proofs += JOBS_PER_FAULT) {
    gate.admit(JOBS_PER_FAULT);
    const holders = () => [...workers.keys()].filter((i) => gate.isHolding(workers[i].child.pid));
    let victims: number[] = [];
    await until(async () => {
      await requireAlive();
      if (!submitter.running()) throw new Error(JSON.stringify(await submitter.ended));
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
  await until(() => !submitter.running());

  const { code, stdout, stderr } = await submitter.ended;
  assertEquals([code, JSON.parse(stdout || "{}").proved], [0, jobs], stdout + stderr);
  // Only a worker that has started up stops in order.
  await allConnected();
  for (const { child } of workers) child.kill("SIGTERM");
  for (const { ended } of workers) {
    const { code, stderr } = await ended;
    assertEquals(code, 0, stderr);
    finishing.push(ended);
  }
  assertEquals(await counts(), { completed: String(jobs) }, "each job ends once, with a proof");
  const told = (await Promise.all(finishing)).flatMap(({ stderr }) =>
    stderr.match(/Job \d+ is proved/g) ?? []
  );
  assert(new Set(told).size === told.length, "two workers recorded the same job");
  assertEquals(namesIn(output), outputNames([...Array(jobs).keys()]));
  for (let x = 0; x < jobs; x++) await assertProofIn(output, x, signalsFor(x));
  const left = (await redis.client.keys("*")).filter((key) =>
    !/^kiln:v1:(queue|file|count):/.test(key)
  );
  assertEquals(left, [], "no witness, outcome or note is left");
  return { jobs, seed, faults: struck, reassigned: await redis.stalls() };
}
