/** The set-up script's decisions, on a machine that is made of stand-in programs. */
import { assertEquals, assertMatch } from "@std/assert";
import { afterEach, beforeEach, describe, it } from "@std/testing/bdd";
import { join } from "node:path";
import { finished, ROOT, runProgram, scratchFolder } from "../support/tasks.ts";

const REAL_TOOLS = "bash env dirname sort head grep mkdir true".split(" ");
const REAL_PATHS = (await runProgram("bash", ["-c", `type -P ${REAL_TOOLS.join(" ")}`])).split(
  "\n",
);

/** A back end is there when a file of its name is. */
const DENO = `case $1 in
  -v) echo deno 2.9.6 ;;
  eval) echo probe >>"$MACHINE/probes"
    for backend in \${DENO_WEBGPU_BACKEND:-vulkan gl metal}; do [ -e "$MACHINE/$backend" ] && exit; done
    exit 1 ;;
  task) echo "ran \${*:5}" ;;
esac`;
const APT = `echo "$*" >>"$MACHINE/installed"
[[ $* == *install*mesa-vulkan-drivers ]] && : >"$MACHINE/vulkan"; true`;

describe("bootstrap.sh", () => {
  let machine: ReturnType<typeof scratchFolder>;
  const put = (name: string, text = "") =>
    Deno.writeTextFileSync(machine.file(name), text, { mode: 0o755 });
  const program = (name: string, script: string) =>
    put(`bin/${name}`, `#!${REAL_PATHS[0]}\n${script}\n`);
  const has = (name: string) =>
    [...Deno.readDirSync(machine.path)].some((each) => each.name === name);
  const run = (env = {}, args = ["run", "a b"]) =>
    finished(new Deno.Command(REAL_PATHS[0], {
      args: [machine.file("tasks/bootstrap.sh"), ...args],
      clearEnv: true,
      env: { PATH: machine.file("bin"), MACHINE: machine.path, ...env },
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn());

  async function assertGoesOn(reason: RegExp) {
    const { code, stdout, stderr } = await run();
    assertEquals([code, stdout, has("vulkan")], [0, "ran run a b\n", false], stderr);
    assertMatch(stderr, reason);
    assertMatch(stderr, /going on with OpenGL/);
  }

  beforeEach(() => {
    machine = scratchFolder();
    for (const folder of ["bin", "tasks"]) Deno.mkdirSync(machine.file(folder));
    for (const file of ["tasks/bootstrap.sh", "deno.json"]) {
      Deno.copyFileSync(join(ROOT, file), machine.file(file));
    }
    REAL_TOOLS.forEach((name, i) => program(name, `exec ${REAL_PATHS[i]} "$@"`));
    program("deno", DENO);
    program("apt-get", APT);
    program("id", "echo 0");
    program("uname", "echo Linux");
    put("gl");
  });
  afterEach(() => machine[Symbol.dispose]());

  it("installs a Vulkan driver when there is only OpenGL, and then probes no more", async () => {
    const { stdout, stderr } = await run();
    assertEquals([stdout, has("vulkan")], ["ran run a b\n", true]);
    assertMatch(stderr, /installing mesa-vulkan-drivers/);
    Deno.removeSync(machine.file("probes"));
    assertEquals([(await run()).stderr, has("probes")], ["", false]);
  });

  it("does not trust the note of an earlier release, which OpenGL satisfied", async () => {
    Deno.mkdirSync(machine.file(".tools"));
    put(
      ".tools/adapter",
      await runProgram("bash", ["-c", 'echo "$HOSTNAME" /usr/share/vulkan/icd.d/*']),
    );
    await run();
    assertEquals(has("vulkan"), true);
  });

  it("installs through sudo", async () => {
    program("id", "echo 1000");
    program("sudo", 'shift; exec "$@"');
    assertEquals([(await run()).code, has("vulkan")], [0, true]);
  });

  it("says so and goes on when it may not install", async () => {
    program("id", "echo 1000");
    await assertGoesOn(/may not install; as root, run: apt-get install mesa-vulkan-drivers/);
  });

  it("says so and goes on when sudo wants a password", async () => {
    program("id", "echo 1000");
    program("sudo", "exit 1");
    await assertGoesOn(/may not install/);
  });

  it("says so and goes on when the installation fails", async () => {
    program("apt-get", "exit 100");
    await assertGoesOn(/the installation failed/);
  });

  it("says so and goes on without apt-get", async () => {
    Deno.removeSync(machine.file("bin/apt-get"));
    await assertGoesOn(/only with apt-get/);
  });

  it("fails when it is left with no adapter at all", async () => {
    Deno.removeSync(machine.file("gl"));
    program("apt-get", "exit 100");
    const { code, stdout, stderr } = await run();
    assertEquals([code, stdout], [1, ""]);
    assertMatch(stderr, /found no WebGPU adapter/);
  });

  it("leaves alone a back end that the user chose", async () => {
    const { code, stderr } = await run({ DENO_WEBGPU_BACKEND: "gl" });
    assertEquals([code, stderr, has("vulkan")], [0, "", false]);
  });

  it("installs for the tests only what they use", async () => {
    put("vulkan");
    for (const name of ["queue", "search"]) {
      Deno.mkdirSync(machine.file(`tests/${name}`), { recursive: true });
    }
    put("tests/queue/a_test.ts", "redis" + "Test()");
    for (const name of ["node", "npm", "git", "openssl", "clang"]) program(name, "");
    const installed = () =>
      Deno.readTextFileSync(machine.file("installed")).match(/(?<=recommends ).*/g);
    await run({}, ["test", "tests/search", "--filter", "a"]);
    assertEquals(has("installed"), false);
    await run({}, ["test"]);
    assertEquals(installed(), ["redis-server"]);
    assertMatch(
      (await run({}, ["test:all"])).stderr,
      /current Mesa is left out[^]*newest Node is left out/,
    );
    assertEquals(installed()!.at(-1), "chromium");
    program("apt-get", "exit 100");
    assertMatch((await run({}, ["test"])).stderr, /tests that need Redis are left out/);
    assertEquals([(await run({}, ["test"])).code, (await run({}, ["test:all"])).code], [0, 1]);
  });

  it("has a twin for Windows, which fetches Deno if it is too old and passes arguments as they are", async () => {
    Deno.copyFileSync(join(ROOT, "tasks/bootstrap.mjs"), machine.file("tasks/bootstrap.mjs"));
    const start = (...args: string[]) =>
      finished(new Deno.Command(Deno.execPath(), {
        args: ["run", "-A", "--no-config", machine.file("tasks/bootstrap.mjs"), ...args],
        env: { PATH: machine.file("bin") },
        stdout: "piped",
        stderr: "piped",
      }).spawn());
    assertEquals(await start("run", "a $b"), { code: 0, stdout: "ran run a $b\n", stderr: "" });
    assertEquals((await start("walk")).code, 2);

    Deno.renameSync(machine.file("bin/deno"), machine.file("new deno"));
    program("deno", "echo deno 2.9.5");
    program("npm", "exit 1");
    assertMatch((await start("run")).stderr, /npm could not fetch Deno/);
    program(
      "npm",
      `mkdir -p node_modules/deno; /bin/cp "${machine.file("new deno")}" node_modules/deno/deno`,
    );
    assertEquals((await start("run")).stdout, "ran run\n");
    assertEquals((await start("run")).stderr, "");
  });

  it("looks for Vulkan on Linux alone", async () => {
    program("uname", "echo Darwin");
    const { code, stderr } = await run();
    assertEquals([code, stderr, has("vulkan")], [0, "", false]);
  });
});
