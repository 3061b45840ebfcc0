import { assert, assertEquals, assertMatch } from "@std/assert";
import { chosenChecks } from "../../src/doctor/checks/every_check.ts";
import { runTask, scratchFolder } from "../support/tasks.ts";
import { knownFaultsIn } from "../translation/known_faults.ts";

/** Runs the doctor command, which must pass every check, and returns its profile and its kernels. */
export async function passDoctor(env: Record<string, string> = {}) {
  using folder = scratchFolder();
  const args = ["doctor", "--json", "--kernels", "kernels.json"];
  const { code, stdout, stderr } = await runTask(args, { cwd: folder.path, env });
  const { backEnd, checks, limits, profile } = JSON.parse(stdout);
  assertEquals([code, checks.filter(({ ok }: { ok: boolean }) => !ok)], [0, []], stderr);
  assert(
    checks.length >= 20 && checks.length === chosenChecks().length && limits.maxBufferSize > 0,
  );
  const kernels: { name: string; code: string; entry: string }[] = JSON.parse(
    await Deno.readTextFile(folder.file("kernels.json")),
  );
  const names = kernels.map(({ name }) => name);
  assert(
    names.includes("bn254 G2: accumulate") && names.includes("bls12-381 G1: fold"),
    `${names}`,
  );
  for (const { code, entry } of kernels) assert(code.includes(`fn ${entry}(`));
  assertEquals(knownFaultsIn(kernels), []);
  if (Deno.build.os === "linux") {
    const asked = env.DENO_WEBGPU_BACKEND ?? Deno.env.get("DENO_WEBGPU_BACKEND");
    assertMatch(backEnd, asked ? new RegExp(`${asked}$`, "i") : /^(Vulkan|OpenGL)$/);
  }
  return { profile, kernels };
}
