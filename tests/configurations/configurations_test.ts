/** Runs every file that calls `kernelTest` in the configurations that this process is not. */
import { assertEquals, assertRejects } from "@std/assert";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { everyCheck } from "../../src/doctor/checks/every_check.ts";
import { withoutComments } from "../../src/gpu/shader.ts";
import { passDoctor } from "../doctor/doctor.ts";
import { testGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { ROOT, scratchFolder } from "../support/tasks.ts";
import { filesIn, kernelTestFiles, readProjectFile } from "../support/tree.ts";
import {
  CURRENT_MESA,
  DENO_CONFIGURATIONS,
  HARDWARE,
  runInChromium,
  runInDeno,
  SOFTWARE,
} from "./configurations.ts";
import { checkInChromium } from "./software_in_chromium.ts";

const ONLY = Deno.env.get("KILN_SUITE")?.split(",");
const SUITE = ONLY ?? kernelTestFiles();

const doctors = new Map<string, ReturnType<typeof passDoctor>>();

/** Each configuration's doctor runs once, whichever test asks first. */
function doctorIn(name: string) {
  if (!doctors.has(name)) doctors.set(name, passDoctor(DENO_CONFIGURATIONS[name]));
  return doctors.get(name)!;
}

async function timed(name: string, run: Promise<number>) {
  const start = performance.now();
  const passed = await run;
  console.log(`${name}: ${passed} passed in ${((performance.now() - start) / 1000).toFixed(0)} s`);
  return passed;
}

longTest("the kernel tests pass in every configuration", async () => {
  const here = `Vulkan with the ${(await testGpu()).profile.base} profile`;
  const counts: Record<string, number> = {};
  const inDeno = async () => {
    for (const [name, env] of Object.entries(DENO_CONFIGURATIONS)) {
      const isHere = name === here && !Deno.env.has("DENO_WEBGPU_BACKEND");
      if (!isHere) counts[name] = await timed(name, runInDeno(SUITE, env));
    }
  };
  const inChromium = async () => {
    const checks = ONLY ? [] : ["tests/configurations/page_checks.ts"];
    const passed = await timed("Chromium", runInChromium([...SUITE, ...checks]));
    counts.Chromium = passed - checks.length * everyCheck.length;
  };
  // Side by side, because much of the time goes to compilers, which use one core each.
  const runs = [inDeno(), inChromium()];
  await Promise.allSettled(runs);
  await Promise.all(runs);
  assertEquals(new Set(Object.values(counts)).size, 1, JSON.stringify(counts));
});

if (!CURRENT_MESA) {
  Deno.test.ignore("current Mesa is left out, as KILN_CURRENT_MESA is not set (long)", () => {});
}

longTest("a kernel test that fails is noticed, in Deno and in Chromium", async () => {
  using folder = scratchFolder();
  const file = folder.file("failing_test.ts");
  await Deno.writeTextFile(
    file,
    `import { assertEquals } from "@std/assert";
    import { kernelTest } from "${pathToFileURL(join(ROOT, "tests/support/gpu.ts"))}";\n` +
      `kernelTest("deep inside", () => assertEquals([{ a: Uint8Array.of(1) }], [{ a: Uint8Array.of(2) }]));`,
  );
  await assertRejects(() => runInDeno([file], {}), Error, "deep inside");
  await assertRejects(() => runInChromium([file]), Error, "deep inside");
});

for (const [name, env] of Object.entries(DENO_CONFIGURATIONS)) {
  longTest(`the doctor command passes everything on ${name}`, async () => {
    assertEquals((await doctorIn(name)).profile.base, env.KILN_PROFILE);
  });
}

/** A line that reaches the compiler as it is written, and so shows that its file did. */
function fingerprint(path: string) {
  const lines = withoutComments(readProjectFile(path)).split("\n").map((line) => line.trim());
  const verbatim = lines.filter((line) => !/#include|var<|texture_storage|for \(/.test(line));
  return verbatim.reduce((longest, line) => line.length > longest.length ? line : longest);
}

longTest(
  "doctor compiles every shader, and Chromium takes the software profile's too",
  async () => {
    const [software, hardware] = [
      (await doctorIn(SOFTWARE)).kernels,
      (await doctorIn(HARDWARE)).kernels,
    ];
    const compiled = [...software, ...hardware].map(({ code }) => code).join("\n");
    assertEquals(
      filesIn("shaders", ".wgsl").filter((path) => !compiled.includes(fingerprint(path))),
      [],
    );
    // The kernel tests already run the hardware profile's in Chromium.
    const seen = new Set(hardware.map(({ code }) => code));
    await checkInChromium(software.filter(({ code }) => !seen.has(code) && seen.add(code)));
  },
);
