import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { GpuError } from "../../mod.ts";
import { chooseProfile, type DeviceProfile } from "../../src/gpu/profile.ts";
import { improve, type TuningTrial as Trial } from "../../src/doctor/tuning/contest.ts";
import { longTest } from "../support/long.ts";
import { finished, ROOT, runDeno, runTask, scratchFolder } from "../support/tasks.ts";

const SHOW = `import { openGpu } from "./tasks/lib/device.ts";
  import { quietenMesa } from "./tasks/lib/environment.ts";
  quietenMesa();
  console.log(JSON.stringify((await openGpu()).profile));`;

/** The profile that a command would get, and what it says about it. */
async function loaded(env: Record<string, string>) {
  const { code, stdout, stderr } = await finished(
    new Deno.Command(Deno.execPath(), {
      args: ["eval", "--quiet", SHOW],
      cwd: ROOT,
      env: { KILN_PROFILE: "", ...env },
      stdout: "piped",
      stderr: "piped",
    }).spawn(),
  );
  assertEquals(code, 0, stderr);
  return { size: JSON.parse(stdout).ntt.elementsPerSubmission, stderr };
}

/** The same for the `kiln` that a match in `cwd` starts, in another folder. */
async function loadedByChild(cwd: string, env: object) {
  const script = `import { startProcess } from "${pathToFileURL(ROOT)}tasks/lib/processes.ts";
    const child = startProcess(["kiln", "doctor"], ${JSON.stringify(ROOT)});
    let line;
    do line = await child.receive(); while (line !== undefined && !line.includes("ntt:"));
    console.log(line, await child.stop());`;
  const args = ["eval", "--config", `${ROOT}/deno.json`, script];
  const output = await runDeno(args, { cwd, env: { KILN_PROFILE: "", ...env } });
  return Number(/elementsPerSubmission (\d+)/.exec(output)?.[1]);
}

longTest(
  "tune saves a profile, which is loaded only while it is sound and fits the device",
  async () => {
    using folder = scratchFolder();
    const env = { XDG_CONFIG_HOME: folder.path };
    const path = folder.file("kiln/profile.json");
    const { size: builtIn } = await loaded(env);
    await Deno.writeTextFile(folder.file("start.json"), '{"ntt": {"elementsPerSubmission": 4096}}');
    const { code, stdout, stderr } = await runTask(["tune", "--size", "8", "--json"], {
      env: { ...env, KILN_PROFILE: folder.file("start.json") },
    });
    assertEquals(code, 0, stderr);
    const { trials, profile } = JSON.parse(stdout);
    assert(trials.length >= 12 && trials.every(({ ratio }: Trial) => ratio! > 0), stdout);
    const text = await Deno.readTextFile(path);
    assertEquals([JSON.parse(text), profile.version], [profile, 1]);

    assertEquals(await loaded(env), { size: 4096, stderr: "" });
    assertEquals(await loaded({ ...env, KILN_PROFILE: "software" }), { size: builtIn, stderr: "" });
    assertEquals(await loaded({ KILN_PROFILE: path }), { size: 4096, stderr: "" });
    for (const asked of [env, { XDG_CONFIG_HOME: "." }, { KILN_PROFILE: "start.json" }]) {
      assertEquals([asked, await loadedByChild(folder.path, asked)], [asked, 4096]);
    }
    if (Deno.build.os === "linux" && !Deno.env.has("DENO_WEBGPU_BACKEND")) {
      // It has the same name, and another driver.
      assertStringIncludes((await loaded({ ...env, DENO_WEBGPU_BACKEND: "gl" })).stderr, "another");
    }
    for (
      const [contents, cause] of [
        [JSON.stringify({ ...profile, tunedFor: "another GPU" }), /for another adapter/],
        [JSON.stringify({ ...profile, version: 2 }), /found version 2/],
        [JSON.stringify({ ...profile, msm: { workgroupSize: 7 } }), /msm.workgroupSize must be/],
        [JSON.stringify({ ...profile, solver: { lanes: 64, walks: 65 } }), /multiple of 64/],
        [text.slice(0, 99), /line \d/],
      ] as const
    ) {
      await Deno.writeTextFile(path, contents);
      const { size, stderr } = await loaded(env);
      assertEquals([size, await Deno.readTextFile(path)], [builtIn, contents]);
      assertStringIncludes(stderr, `The tuned profile is ignored. ${path}`);
      assertMatch(stderr, cause);
    }
    assertEquals((await runTask(["tune", "--forget"], { env })).code, 0);
    assert(!existsSync(path));
  },
);

Deno.test("tune refuses bad flags before it saves anything", async () => {
  using folder = scratchFolder();
  for (const args of [["--only", "mms"], ["--size", "65536"], ["now"]]) {
    const { code } = await runTask(["tune", ...args], { env: { XDG_CONFIG_HOME: folder.path } });
    assertEquals([code, existsSync(folder.file("kiln"))], [2, false]);
  }
});

Deno.test("a change is kept only if it runs and wins clearly, and later ones must beat it", async () => {
  const start = chooseProfile({ name: "any", software: false });
  const trials: Trial[] = [];
  let open = 0;
  const enter = ({ field, msm }: DeviceProfile) => {
    if (msm.unroll) throw new GpuError("it does not compile");
    open++;
    const ms = { 32: 50, 64: 100, 128: 70 }[msm.workgroupSize]! * (field.mul24 ? 1 : 0.97);
    return Promise.resolve({
      time: () => Promise.resolve(ms),
      [Symbol.dispose]: () => void open--,
    });
  };
  const best = await improve(start, {
    choices: [
      ["field", "mul24", [false, true]],
      ["msm", "unroll", [false, true]],
      ["msm", "workgroupSize", [32, 64, 128]],
    ],
    enter,
    onTrial: (trial) => trials.push(trial),
  });
  assertEquals(best, { ...start, msm: { ...start.msm, workgroupSize: 32 } });
  assertEquals(trials.map(({ ratio }) => ratio), [0.97, null, 0.5, 1.4]);
  assertEquals(open, 0);
});
