/** A driver that fails on 64-bit integers is played by a device that edits the WGSL that has them. */
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import * as kiln from "../../mod.ts";
import { causeOfFallback } from "../../src/curves/fallback.ts";
import { attempt } from "../../src/doctor/checks/check.ts";
import { checks } from "../../src/doctor/checks/curves.ts";
import { fixture } from "../groth16/fixture.ts";
import { openTestGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";

const profile = { field: { int64: true } };
// Only Vulkan is known to have the feature.
const ignore = await openTestGpu({ profile }).then((gpu) => {
  using _ = gpu;
  return !gpu.profile.field.int64;
});

const FAULTS = {
  wrong: [(code: string) => code.replace(/(i64\([^;]*\));/g, "$1 + 1li;"), kiln.SelfTestError],
  refused: [(code: string) => code.replaceAll("i64(", "i128("), kiln.ShaderError],
} as const;

function breakDrivers(edit: (code: string) => string) {
  const { prototype, prototype: { createShaderModule } } = GPUDevice;
  prototype.createShaderModule = function ({ label, code }) {
    return createShaderModule.call(this, { label, code: edit(code) });
  };
  return { [Symbol.dispose]: () => void Object.assign(prototype, { createShaderModule }) };
}

const checkNamed = (name: string) => checks().find((check) => check.name === name)!;
const passes = (name: string) => async (gpu: kiln.Gpu) =>
  assertEquals(await checkNamed(name).run(gpu), checkNamed(name).expected);

const USES = {
  "a transform": passes("NTT, bn254"),
  "a sum": passes("MSM, bn254 G1"),
  async "a proof"(gpu: kiln.Gpu) {
    const { key, zkey, witness } = fixture();
    const { proof, publicSignals } = await kiln.prove(gpu, { zkey, witness }, { check: false });
    assert(await kiln.verify(key, publicSignals, proof));
  },
  async "proofs under a loaded key"(gpu: kiln.Gpu) {
    const { key, zkey, witness } = fixture();
    using prover = await kiln.Prover.load(gpu, zkey);
    for (const made of await Promise.all([prover.prove(witness), prover.prove(witness)])) {
      assert(await kiln.verify(key, made.publicSignals, made.proof));
    }
  },
};

for (const [fault, [edit, Cause]] of Object.entries(FAULTS)) {
  for (const [what, use] of Object.entries(USES)) {
    if (ignore) continue;
    const register = fault === "refused" || what === "a transform" ? Deno.test : longTest;
    register(`where 64-bit kernels are ${fault}, the others make ${what}`, async () => {
      using _ = breakDrivers(edit);
      using gpu = await openTestGpu({ profile });
      await use(gpu);
      assert(causeOfFallback(gpu) instanceof Cause);
    });
  }
}

Deno.test("what was set up before the fallback keeps its field", { ignore }, async () => {
  using gpu = await openTestGpu({ profile });
  using ntt = await kiln.Ntt.create(gpu, { curve: "bn254", size: 8 });
  const values = new Uint8Array(256).fill(9);
  const before = await ntt.run(values);
  using _ = breakDrivers(FAULTS.refused[0]);
  await USES["a sum"](gpu);
  using later = await kiln.Ntt.create(gpu, { curve: "bn254", size: 8 });
  assert(causeOfFallback(gpu));
  assertEquals([await ntt.run(values), await later.run(values)], [before, before]);
});

Deno.test("doctor reports a fallback, and tune leaves those kernels out", { ignore }, async () => {
  using _ = breakDrivers(FAULTS.wrong[0]);
  using gpu = await openTestGpu({ profile });
  const { ok, error } = await attempt(() => gpu, checkNamed("NTT, bn254"));
  assert(!ok);
  assertStringIncludes(error!, "the 32-bit kernels have taken over");
  const trials: kiln.TuningTrial[] = [];
  const onTrial = (trial: kiln.TuningTrial) => void trials.push(trial);
  const { field } = await kiln.tuneDevice(gpu, { only: ["ntt"], bits: 8, onTrial });
  assertEquals([field.int64, trials[0].key, trials[0].ratio], [false, "field.int64", null]);
});

Deno.test("a device that refuses the feature is opened without it", async () => {
  const { prototype, prototype: { requestDevice } } = GPUAdapter;
  prototype.requestDevice = function (descriptor) {
    const isAsked = String(descriptor?.requiredFeatures).includes("int64");
    return isAsked ? Promise.reject(new TypeError("no")) : requestDevice.call(this, descriptor);
  };
  using gpu = await openTestGpu({ profile }).finally(() => prototype.requestDevice = requestDevice);
  await USES["a transform"](gpu);
  assertEquals([gpu.profile.field.int64, causeOfFallback(gpu)], [false, undefined]);
});
