/** Kiln's own reading of WGSL, and the compilers that bear it out. both_profiles_test.ts has the kernels. */
import { assertEquals, assertRejects } from "@std/assert";
import { ShaderError } from "../../mod.ts";
import { type BackEnd, faultsIn } from "../../src/gpu/portability/faults.ts";
import { compose } from "../../src/gpu/shader.ts";
import { askTint } from "../../tasks/doctor/game.ts";
import { openTestGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { CASES, SILENT_CASES } from "./cases.ts";
import { HAS_DXC, startDxc } from "./dxc.ts";
import { gameKernels } from "./game_kernels.ts";
import { knownFaultsIn } from "./known_faults.ts";
import { errorsIn, type KernelText, metalError } from "./translate.ts";

Deno.test("each known fault is found on its line, and its near misses are not", () => {
  for (const { name, failsOn, line, shader } of [...CASES, ...SILENT_CASES]) {
    const found = faultsIn(compose(shader)).map(({ origin, backEnds }) => ({ origin, backEnds }));
    const expected = failsOn.length > 0 ? [{ origin: `${name}:${line}`, backEnds: failsOn }] : [];
    assertEquals(found, expected, name);
  }
});

Deno.test("code that is cut off anywhere is read without an exception", () => {
  for (const { code } of [...CASES, ...SILENT_CASES]) {
    const whole = knownFaultsIn([{ name: "", code }]);
    const parts = [...code].map((_, end) =>
      knownFaultsIn([{ name: "", code: code.slice(0, end + 1) }])
    );
    assertEquals(parts.at(-1), whole);
  }
});

Deno.test("no kernel of a game that ships has a known fault, in either profile", async () => {
  const kernels = [...await gameKernels("software"), ...await gameKernels("hardware")];
  const games = new Set(kernels.flatMap(({ name }) => /^forest of (\w+)/.exec(name)?.[1] ?? []));
  assertEquals([...games], ["rollout", "connect_four", "gomoku", "2048"]);
  assertEquals(knownFaultsIn(kernels), []);
});

Deno.test("when a driver refuses a kernel, the error has the lines that it may have tripped on", async () => {
  using gpu = await openTestGpu({ portable: false });
  const { device } = gpu;
  const { createComputePipeline } = device;
  device.createComputePipeline = (descriptor) =>
    createComputePipeline.call(device, {
      ...descriptor,
      compute: { ...descriptor.compute, entryPoint: "none" },
    });
  const [{ name, line, shader }] = CASES;
  await assertRejects(
    () => gpu.compile(shader),
    ShaderError,
    `\n${name}:${line}: on Metal and Safari`,
  );
});

async function refusesJustThoseOf(
  backEnd: BackEnd,
  errorOf: (kernel: KernelText) => Promise<string | undefined>,
) {
  const errors = await errorsIn(CASES, errorOf);
  assertEquals(
    errors.map((error) => error.split(": ")[0]).sort(),
    CASES.filter(({ failsOn }) => failsOn.includes(backEnd)).map(({ name }) => name).sort(),
    errors.join("\n"),
  );
}

longTest("the compilers refuse the cases that Kiln says they will, and no others", async (t) => {
  await t.step("Metal", () => refusesJustThoseOf("Metal", metalError));
  await t.step("Chromium", () =>
    refusesJustThoseOf("Chromium", async ({ code }) => {
      const answer = await askTint({ code, origins: [], bindings: [] });
      return typeof answer === "string" ? answer : answer[0]?.problem;
    }));
  await t.step({
    name: "Direct3D 12",
    ignore: !HAS_DXC,
    async fn() {
      await using dxc = await startDxc();
      await refusesJustThoseOf("Direct3D 12", dxc.error);
    },
  });
});
