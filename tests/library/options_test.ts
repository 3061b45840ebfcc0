/** Every public call outside the games and the search checks its options in the one way. */
import { assert, assertEquals, assertRejects } from "@std/assert";
import * as kiln from "../../mod.ts";
import { InputError } from "../../mod.ts";
import { ProvingService, workQueue } from "../../src/service/mod.ts";
import { OPTION_INTERFACES } from "./interfaces.ts";

/** Each call gets no further than its options: its next step touches this, or fails otherwise. */
const STOP = new Proxy({}, {
  get() {
    throw new RangeError("past the options");
  },
}) as never;
const NONE = {} as never;
const UNFIT = { profile: "none" } as never;
const NO_BYTES = new Uint8Array();
const stages = { synthesis: () => 0, device: () => 0, tail: () => 0 };

/** The call, a slip in one of its keys and that key, and a bad value for it. */
type Case = [call: (options: never) => unknown, slip: string, key: string, bad: unknown];

const method = (type: { prototype: object }, name: string) => (options: never) =>
  Reflect.get(type.prototype, name).call(NONE, NO_BYTES, options);
const drained = (start: (options: never) => AsyncIterator<unknown>) => (options: never) =>
  start(options).next();

const CALLS: Record<string, Case> = {
  "Gpu.open": [async (o) => (await kiln.Gpu.open(o)).close(), "portible", "portable", "yes"],
  "gpu.compile": [method(kiln.Gpu, "compile"), "constant", "constants", 1],
  "Graph.capture": [(o) => kiln.Graph.capture(NONE, STOP, o), "arenaByte", "arenaBytes", -1],
  "Stream": [(o) => new kiln.Stream(STOP, o), "deptth", "depth", 1],
  "NodePool.create": [(o) => kiln.NodePool.create(STOP, o), "nodeWord", "nodeWords", 0],
  "pool.recordSettle": [method(kiln.NodePool, "recordSettle"), "rebalanse", "rebalance", 1],
  "Scheduler": [(o) => new kiln.Scheduler(stages, o), "tailSlot", "tailSlots", 0],
  "scheduler.submit": [(o) => new kiln.Scheduler(stages).submit([], o), "singal", "signal", 1],
  "WorkerPool": [(o) => new kiln.WorkerPool("", o), "sise", "size", 0],
  "pool.call": [(o) => kiln.WorkerPool.prototype.call.call(NONE, "", 0, o), "singal", "signal", 1],
  "serveCalls": [(o) => kiln.serveCalls({}, o), "closeDevise", "closeDevice", 1],
  "Msm.create": [(o) => kiln.Msm.create(STOP, o), "curv", "curve", "bn245"],
  "msm.run": [method(kiln.Msm, "run"), "onProgres", "onProgress", 1],
  "Ntt.create": [(o) => kiln.Ntt.create(STOP, o), "curves", "curve", "bls"],
  "ntt.run": [method(kiln.Ntt, "run"), "singal", "signal", 1],
  "Prover.load": [(o) => kiln.Prover.load(STOP, NO_BYTES, o), "memoryByte", "memoryBytes", "1"],
  "prove": [(o) => kiln.prove(STOP, { zkey: STOP, witness: STOP }, o), "chek", "check", "no"],
  "fullProve": [
    (o) => kiln.fullProve(STOP, { zkey: STOP, wasm: STOP, input: "" }, o),
    ...["on_progress", "onProgress", true],
  ] as Case,
  "prover.fullProve": [
    (o) => kiln.Prover.prototype.fullProve.call(NONE, STOP, o),
    ...["onlog", "onLog", true],
  ] as Case,
  "checkWitness": [(o) => kiln.checkWitness(NONE, o), "singal", "signal", 1],
  "setupKey": [(o) => kiln.setupKey(STOP, o), "singal", "signal", 1],
  "contributeToKey": [(o) => kiln.contributeToKey(STOP, o), "singal", "signal", 1],
  "applyBeacon": [(o) => kiln.applyBeacon(STOP, o), "outputs", "output", []],
  "verifyKey": [(o) => kiln.verifyKey(STOP, o), "zkeys", "zkey", "circuit.zkey"],
  "newPowersOfTau": [kiln.newPowersOfTau, "singal", "signal", 1],
  "contributeToPowersOfTau": [(o) => kiln.contributeToPowersOfTau(STOP, o), "singal", "signal", 1],
  "preparePowersOfTau": [(o) => kiln.preparePowersOfTau(STOP, o), "singal", "signal", 1],
  "ProvingPipeline": [(o) => new kiln.ProvingPipeline(o), "precomput", "precompute", "earnd"],
  "pipeline.load": [method(kiln.ProvingPipeline, "load"), "singal", "signal", 1],
  "Oracle.load": [(o) => kiln.Oracle.load(STOP, NO_BYTES, o), "passToken", "passTokens", 1],
  "oracle.query": [method(kiln.Oracle, "query"), "singal", "signal", 1],
  "oracle.stream": [drained(method(kiln.Oracle, "stream")), "singal", "signal", 1],
  "playGames": [drained((o) => kiln.playGames(STOP, o)), "game", "games", -1],
  "checkDevice": [drained((o) => kiln.checkDevice(STOP, o)), "onli", "only", ["curve"]],
  "reportDevice": [(o) => kiln.reportDevice(STOP, o), "benchmark", "benchmarks", 0],
  "tuneDevice": [(o) => kiln.tuneDevice(STOP, o), "bit", "bits", 7],
  "ProvingService.open": [(o) => ProvingService.open(NONE, o), "basepath", "basePath", 1],
  "workQueue": [(o) => workQueue(NONE, o), "maxKey", "maxKeys", 0],
  "benchmarkDevice": [drained((o) => kiln.benchmarkDevice(UNFIT, o)), "timeMS", "timeMs", "1"],
};

const FOLDERS = /^src\/(gpu|runtime|curves|groth16|oracle|service|doctor)\//;
const exported = await Deno.readTextFile(new URL("./exports.txt", import.meta.url));
const PUBLIC_KEYS = OPTION_INTERFACES
  .filter(({ path, name }) => FOLDERS.test(path) && exported.includes(`type ${name}\n`))
  .flatMap(({ keys }) => keys);

for (const [name, [call, slip, key, bad]] of Object.entries(CALLS)) {
  Deno.test(`${name} refuses a slip or a bad value, and no other call's key`, async () => {
    const refuses = (options: unknown, message: string) =>
      assertRejects(async () => await call(options as never), InputError, message);
    await refuses({ [slip]: 1 }, `there is no option "${slip}"; did you mean "${key}"?`);
    const others = Object.fromEntries(PUBLIC_KEYS.map((each) => [each, null]));
    const { message } = await refuses({ ...others, [key]: bad }, " must be ");
    assert(message.startsWith(key), message);
  });
}

Deno.test("null in the place of the options means the defaults, or names a key that has none", async () => {
  const outcome = async (name: string) => {
    try {
      await CALLS[name][0](null as never);
    } catch (error) {
      return String(error);
    }
  };
  for (const name of Object.keys(CALLS)) {
    const found = await outcome(name) ?? "";
    assert(!/^TypeError.*\bnull\b/.test(found), `${name}: ${found}`);
  }
  assertEquals(
    await outcome("Msm.create"),
    "InputError: curve must be one of bn254, bls12-381, found undefined",
  );
});

Deno.test("a token or a Redis URL of the wrong type is not quoted", async () => {
  for (const options of [{ token: 12345 }, { redis: "redis://:12345@host" }]) {
    const open = () => ProvingService.open(NONE, options as never);
    assert(!(await assertRejects(open, InputError, "must be")).message.includes("12345"));
  }
});
