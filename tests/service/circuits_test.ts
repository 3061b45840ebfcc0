/** What a server makes of its circuits' files, at its start and on SIGHUP. */
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import type { CurveName } from "../../src/curves/curve.ts";
import { readProvingKey } from "../../src/groth16/formats/zkey.ts";
import { verify } from "../../src/groth16/mod.ts";
import { limitsFor } from "../../src/groth16/witness/limits.ts";
import { sourceOf } from "../../src/io/sources.ts";
import { GeneratorProbe } from "../../src/service/jobs/generator_probe.ts";
import { InputError } from "../../src/service/mod.ts";
import { inputFor, until } from "../groth16/pipeline/support.ts";
import { fixture, fixturePath } from "../groth16/support.ts";
import { longTest } from "../support/long.ts";
import { scratchFolder } from "../support/tasks.ts";
import { assertProves, staleKey, startServer, uncontributedKey } from "./server.ts";

Deno.test("each generation's generator gives a witness unasked, and is refused for another key", async () => {
  const { header } = await readProvingKey(sourceOf(fixture().zkey));
  for (const name of ["0.5.2", "0.5.46", "2.0.3", "2.0.6"]) {
    const read = (kind: string) => Deno.readFileSync(fixturePath(`../generations/${name}.${kind}`));
    const probe = await GeneratorProbe.of(read("wasm"), limitsFor(header, {}));
    await probe.requireFits(header);
    assertEquals((await probe.guessWitness(header))?.length, read("wtns").length);
    await assertRejects(
      () => probe.requireFits({ ...header, curve: "bls12-381" }),
      InputError,
      "curve",
    );
    if (name.startsWith("0")) continue;
    const longer = () => probe.requireFits({ ...header, variables: 11 });
    await assertRejects(longer, InputError, "10 variables, but the key has 11: the key is older");
  }
});

longTest("SIGHUP reloads the circuits", async (t) => {
  using folder = scratchFolder();
  const file = folder.file("server.toml");
  function configure(
    {
      top = "",
      circuit = "",
      curve = "bn254",
      zkey = fixture(curve).zkey,
    }: { top?: string; circuit?: string; curve?: CurveName; zkey?: Uint8Array },
  ) {
    // In place, as `cp` would.
    Deno.writeFileSync(folder.file("c.zkey"), zkey);
    Deno.copyFileSync(fixturePath("circuit.wasm", curve), folder.file("c.wasm"));
    const text = `${top}\n[circuits.determinant]\nzkey = "c.zkey"\nwasm = "c.wasm"\n${circuit}`;
    Deno.writeTextFileSync(file, text);
  }
  const pathOf = (name: string) => JSON.stringify(fixturePath(name));
  configure({});
  await using server = await startServer({ file });
  const warnings = () => server.log.splice(0).filter((line) => line.startsWith("warning")).join();
  const withoutDeterminant = async () =>
    (await server.call("/circuits/determinant/prove", { body: { x: 1, matrix: [1, 2, 3, 4] } }))
      .text;

  await t.step("sound files that have not changed stay loaded, with no warning", async () => {
    assertStringIncludes(await server.reload(), "new or changed: none");
    assertEquals(warnings(), "");
    assertStringIncludes(await withoutDeterminant(), "number 2 in the .sym file");
  });

  await t.step("a .sym names signals, and other keys wait for a restart", async () => {
    const circuit = `sym = ${pathOf("circuit.sym")}\nsample_input = ${pathOf("input.json")}`;
    configure({ top: "max_jobs = 7", circuit });
    assertStringIncludes(await server.reload(), "new or changed: determinant");
    assertEquals(warnings(), "warning: only a restart changes max_jobs");
    assertStringIncludes(await withoutDeterminant(), 'missing input signal \\"determinant');
  });

  await t.step("a bad file leaves the old circuits serving", async () => {
    const sample = `sample_input = ${pathOf("input.json")}`;
    const cases = [
      [{ top: "port =" }, "server.toml"],
      [{ circuit: 'sym = "c.wasm"' }, "expected circom's .sym file"],
      [{ circuit: '[circuits.lost]\nzkey = "lost.zkey"' }, "lost.zkey"],
      [{ zkey: fixture("bls12-381").zkey }, "c.wasm: it is for the curve bn254"],
      [{ zkey: uncontributedKey(), top: "refuse_uncontributed_keys = true" }, "anyone can forge"],
      [{ zkey: staleKey(), circuit: sample }, "the key is older than the circuit"],
    ] as const;
    for (const [change, message] of cases) {
      configure(change);
      const line = await server.reload();
      assert(line.startsWith("The reload failed") && line.includes(message), line);
      await assertProves(await server.prove(2), 2);
    }
  });

  await t.step("a job ends under the key that it began with", async () => {
    const { readable, writable } = new TransformStream();
    const writer = writable.getWriter();
    writer.write(new TextEncoder().encode(" "));
    const begun = server.call("/circuits/determinant/prove", { body: readable });
    await until(async () => await server.metric("kiln_jobs") === 1);
    configure({ curve: "bls12-381" });
    assertStringIncludes(await server.reload(), "new or changed: determinant");
    writer.write(new TextEncoder().encode(JSON.stringify(inputFor(7))));
    writer.close();
    await assertProves(await begun, 7);
    const { json } = await server.prove(2);
    assert(await verify(fixture("bls12-381").key, json.publicSignals, json.proof));
    assertEquals(
      (await server.call("/circuits/determinant/verify", { body: json })).json.valid,
      true,
    );
    assertEquals((await server.call("/ready")).status, 200);
  });

  await t.step("a key that is forgeable, or fails a made-up input, gets a warning", async () => {
    const cases = [
      [uncontributedKey(), /c\.zkey: .*anyone can forge/],
      [staleKey(), /made-up input.*the key is older than the circuit/],
    ] as const;
    for (const [zkey, warning] of cases) {
      configure({ zkey });
      assertStringIncludes(await server.reload(), "Reloaded");
      const told = warnings();
      assert(warning.test(told), told);
    }
  });
});
