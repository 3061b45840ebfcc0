/** Kiln as a newcomer gets it: from an empty folder that has no deno.json. */
import { assertEquals } from "@std/assert";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { longTest } from "../support/long.ts";
import { serveFolder } from "../support/serve.ts";
import { ROOT, runDeno, runProgram, scratchFolder } from "../support/tasks.ts";

const FIXTURES = join(ROOT, "tests/groth16/fixtures/bn254");
/** After these moves c5 takes White's last disc. */
const BEFORE_WIPEOUT = "e6f4e3f6g5d6e7f5";
const EXPECTED_SIGNALS = JSON.parse(Deno.readTextFileSync(join(FIXTURES, "public.json")));

/** The key and the witness are written into the script, so that it needs to read no file. */
function script(modUrl: string) {
  const inline = (name: string) =>
    `Uint8Array.fromBase64("${Deno.readFileSync(join(FIXTURES, name)).toBase64()}")`;
  return `import * as kiln from "${modUrl}";
    const [zkey, witness] = [${inline("circuit.zkey")}, ${inline("witness.wtns")}];
    const key = ${Deno.readTextFileSync(join(FIXTURES, "verification_key.json"))};
    using gpu = await kiln.Gpu.open();
    using engine = await kiln.OthelloEngine.create(gpu, { maxNodes: 50_000 });
    const position = "${BEFORE_WIPEOUT}".match(/../g).map(kiln.parseMove).reduce(kiln.play, kiln.START);
    const { best } = await engine.analyze(position, { simulations: 5000 });
    let result;
    if (Deno.args.includes("--workers")) {
      using pipeline = new kiln.ProvingPipeline();
      using loaded = await pipeline.load({ zkey });
      [result] = await loaded.prove([{ witness }]);
    } else result = await kiln.prove(gpu, { zkey, witness });
    const valid = await kiln.verify(key, result.publicSignals, result.proof);
    console.log(JSON.stringify([kiln.moveName(best), valid, result.publicSignals]));`;
}

async function assertScriptWorks(
  folder: string,
  modUrl: string,
  flags: Record<"direct" | "workers", string[]>,
) {
  await Deno.writeTextFile(join(folder, "main.js"), script(modUrl));
  for (const [mode, permissions] of Object.entries(flags)) {
    const output = await runDeno(["run", "--no-config", ...permissions, "main.js", `--${mode}`], {
      cwd: folder,
    });
    assertEquals(JSON.parse(output), ["c5", true, EXPECTED_SIGNALS]);
  }
}

Deno.test("a script imports mod.ts by URL, and needs no permission to read", async () => {
  using folder = scratchFolder();
  await using server = serveFolder(ROOT);
  // Deno caches by URL, and another run may have had this port.
  const permissions = [`--allow-import=${server.host}`, `--reload=${server.url}/`];
  await assertScriptWorks(folder.path, `${server.url}/mod.ts`, {
    direct: permissions,
    workers: permissions,
  });
});

longTest(
  "a script imports mod.ts from a git clone, and the clone installs as a command",
  async () => {
    using folder = scratchFolder();
    const clone = folder.file("kiln");
    await runProgram("git", ["clone", "--quiet", ROOT, clone]);
    // Deno itself asks for permission to read a Worker's local modules.
    const flags = { direct: [], workers: [`--allow-read=${clone}`] };
    await assertScriptWorks(folder.path, pathToFileURL(join(clone, "mod.ts")).href, flags);

    const readme = await Deno.readTextFile(join(clone, "README.md"));
    const [, ...install] = /^deno install [^`]*?kiln\.ts$/m.exec(readme)![0].split(/[\s\\]+/);
    await runDeno(install.toSpliced(1, 0, "--root", folder.file("prefix")), { cwd: clone });
    const kiln = (...args: string[]) =>
      runProgram(folder.file("prefix/bin/kiln"), args, { cwd: folder.path });
    const { positions } = JSON.parse(
      await kiln("analyze", BEFORE_WIPEOUT, "--time-ms", "20", "--json"),
    );
    assertEquals(positions.at(-1).best, "c5");
    await kiln("groth16", "prove", join(FIXTURES, "circuit.zkey"), join(FIXTURES, "witness.wtns"));
    assertEquals(JSON.parse(await Deno.readTextFile(folder.file("public.json"))), EXPECTED_SIGNALS);
    const { failed, proved } = JSON.parse(
      await kiln("run", join(clone, "tasks/workloads/pipeline.toml"), "--json"),
    );
    assertEquals([failed, proved > 0], [[], true]);
    const lateOpenings = ["--set", "games=2", "--set", "opening_moves=56"];
    const { games } = JSON.parse(
      await kiln("run", join(clone, "tasks/workloads/match.toml"), ...lateOpenings, "--json"),
    );
    assertEquals(games.length, 2);
  },
);
