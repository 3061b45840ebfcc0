import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { InputError, ProvingPipeline } from "../../../mod.ts";
import { Circuit } from "../../../src/groth16/witness/circuit.ts";
import { confine } from "../../../src/groth16/witness/confine.ts";
import { longTest } from "../../support/long.ts";
import { requireInTime, withGrowingLimit } from "../../support/patience.ts";
import { scratchFolder } from "../../support/tasks.ts";
import { inputFor, signalsFor } from "../pipeline/support.ts";
import { fixture, fixturePath, runPeer } from "../support.ts";

const [ENDLESS, GREEDY] = [13, 14];

/** The fixture's generator, except that it runs away with two values of x. */
async function runawayGenerator() {
  using folder = scratchFolder();
  const functions = `
    function hoard(depth) {
      var kept[10000];
      kept[0] = depth;
      if (depth == 0) { return 0; }
      return hoard(depth - 1) + kept[0];
    }
    function misbehave(x) {
      var turns = 0;
      while (x == ${ENDLESS}) { turns++; }
      if (x == ${GREEDY}) { return hoard(15 * x); }
      return turns;
    }
    template`;
  const source = Deno.readTextFileSync(fixturePath("../circuit.circom"))
    .replace("template", functions).replace('"x is", x', "misbehave(x)");
  Deno.writeTextFileSync(folder.file("source.circom"), source);
  await runPeer("circom.mjs", [folder.file("source.circom"), "bn254", folder.path]);
  return Deno.readFileSync(folder.file("circuit_js/circuit.wasm"));
}

let compiled: ReturnType<typeof runawayGenerator> | undefined;
const runaway = () => compiled ??= runawayGenerator();

longTest(
  "a generator that runs away fails its job alone, and its Worker goes on",
  () =>
    withGrowingLimit(async (seconds) => {
      const wasm = await runaway();
      const witnessLimits = { seconds, memoryBytes: 16 << 20 };
      using pipeline = new ProvingPipeline({ witnessLimits, synthesisSlots: 1, retries: 0 });
      using key = await pipeline.load({ zkey: fixture().zkey, wasm });
      const prove = (x: number) => key.prove([{ name: "job", input: inputFor(x) }]);
      const [endless, greedy, sound] = [ENDLESS, GREEDY, 2].map(prove);
      const errors = await Promise.all(
        [endless, greedy, sound].map((job) => job.then(() => {}, String)),
      );
      requireInTime(/stopped at its time limit/, errors.slice(1));
      await assertRejects(
        () => endless,
        InputError,
        `job: the witness generator was stopped at its time limit of ${seconds} s`,
      );
      await assertRejects(() => greedy, InputError, "job: the witness generator ran out of memory");
      assertEquals((await sound)[0].publicSignals, signalsFor(2));
    }),
);

longTest("it is the limit that stops a greedy generator, of either generation", async () => {
  const wasm = await runaway();
  const roomy = await Circuit.load(wasm, { limits: { memoryBytes: 256 << 20 } });
  assert((await roomy.witness(inputFor(GREEDY))).values.length > 0);
  const old = Deno.readFileSync(fixturePath("../generations/0.5.46.wasm"));
  for (const bytes of [wasm, old]) {
    const load = () => Circuit.load(bytes, { limits: { memoryBytes: 0 } });
    await assertRejects(load, InputError, "its limit is 0 MiB");
  }
});

Deno.test("a start function is refused, and so are limits out of range", () => {
  const start = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 8, 1, 0);
  assertThrows(() => confine(start, 1), InputError, "start function");
  for (const witnessLimits of [{ seconds: 0 }, { seconds: NaN }, { memoryBytes: -1 }]) {
    assertThrows(() => new ProvingPipeline({ witnessLimits }), InputError, "witnessLimits.");
  }
});
