/** Runs every file that calls `kernelTest` in the configurations that this process is not. */
import { assert, assertEquals, assertRejects } from "@std/assert";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { testGpu } from "../support/gpu.ts";
import { ROOT, runTask, scratchFolder } from "../support/tasks.ts";
import { filesIn, readProjectFile } from "../support/tree.ts";
import { DENO_CONFIGURATIONS, runInChromium, runInDeno } from "./configurations.ts";

const SUITE = Deno.env.get("KILN_SUITE")?.split(",") ??
  filesIn("tests", "_test.ts").filter((path) => /^ *kernelTest\(/m.test(readProjectFile(path)));

Deno.test("the kernel tests pass in every configuration", async () => {
  const here = `Vulkan with the ${(await testGpu()).profile.base} profile`;
  const counts: Record<string, number> = {};
  const inDeno = async () => {
    for (const [name, env] of Object.entries(DENO_CONFIGURATIONS)) {
      const isHere = name === here && !Deno.env.has("DENO_WEBGPU_BACKEND");
      if (!isHere) counts[name] = await runInDeno(SUITE, env);
    }
  };
  // Side by side, because much of the time goes to compilers, which use one core each.
  const runs = [inDeno(), runInChromium(SUITE).then((count) => counts.Chromium = count)];
  await Promise.allSettled(runs);
  await Promise.all(runs);
  assertEquals(new Set(Object.values(counts)).size, 1);
});

Deno.test("a kernel test that fails is noticed, in Deno and in Chromium", async () => {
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
  Deno.test(`the doctor command passes everything on ${name}, and writes every kernel`, async () => {
    using folder = scratchFolder();
    const args = ["doctor", "--json", "--kernels", "kernels.json"];
    const { code, stdout, stderr } = await runTask(args, { cwd: folder.path, env });
    const { checks, limits, profile } = JSON.parse(stdout);
    assertEquals([code, checks.filter(({ ok }: { ok: boolean }) => !ok)], [0, []], stderr);
    assert(checks.length >= 20 && limits.maxBufferSize > 0);
    assertEquals(profile.base, env.KILN_PROFILE);
    const kernels = JSON.parse(await Deno.readTextFile(folder.file("kernels.json")));
    const names = kernels.map(({ name }: { name: string }) => name);
    assert(names.includes("bn254 G2: accumulate") && names.includes("bls12-381 G1: fold"), names);
    for (const { code, entry } of kernels) assert(code.includes(`fn ${entry}(`));
  });
}
