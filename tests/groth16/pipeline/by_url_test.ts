import { assertEquals } from "@std/assert";
import { serveFolder } from "../../support/serve.ts";
import { finished, ROOT, scratchFolder } from "../../support/tasks.ts";
import { inputFor, signalsFor } from "./support.ts";

Deno.test("the Workers start when Kiln is imported by URL, with no deno.json", async () => {
  await using server = serveFolder(ROOT);
  const { host } = server;
  using folder = scratchFolder();
  await Deno.writeTextFile(
    folder.file("main.ts"),
    `import { ProvingPipeline } from "http://${host}/src/groth16/pipeline/mod.ts";
    const get = async (name) => (await fetch("http://${host}/tests/groth16/fixtures/bn254/" + name)).bytes();
    using pipeline = new ProvingPipeline();
    using key = await pipeline.load({ zkey: await get("circuit.zkey"), wasm: await get("circuit.wasm") });
    const [{ publicSignals }] = await key.prove([{ input: ${JSON.stringify(inputFor(4))} }]);
    console.log(publicSignals.join());`,
  );
  const permissions = [`--allow-import=${host}`, `--allow-net=${host}`];
  const { code, stdout, stderr } = await finished(
    new Deno.Command(Deno.execPath(), {
      args: ["run", "--quiet", "--no-config", `--reload=http://${host}`, ...permissions, "main.ts"],
      cwd: folder.path,
      stdout: "piped",
      stderr: "piped",
    }).spawn(),
  );
  assertEquals([code, stdout.trim(), stderr], [0, signalsFor(4).join(), ""]);
});
