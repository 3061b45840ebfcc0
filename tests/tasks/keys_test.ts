import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { existsSync } from "node:fs";
import { InputError } from "../../mod.ts";
import { writeWhole } from "../../src/workloads/host/output_file.ts";
import { knownPowers } from "../groth16/keys/support.ts";
import { until } from "../groth16/pipeline/support.ts";
import { fixturePath } from "../groth16/support.ts";
import { longTest } from "../support/long.ts";
import { finished, ROOT, runTask, scratchFolder, withoutProgress } from "../support/tasks.ts";

function project() {
  const folder = scratchFolder();
  for (const name of ["circuit.r1cs", "witness.wtns"]) {
    Deno.copyFileSync(fixturePath(name), folder.file(name));
  }
  return {
    ...folder,
    names: () => [...Deno.readDirSync(folder.path)].map(({ name }) => name).sort(),
    groth16: (line: string | string[], stdin?: string) =>
      runTask(["groth16", ...typeof line === "string" ? line.split(" ") : line], {
        cwd: folder.path,
        stdin,
      }),
  };
}

longTest(
  "snarkjs's commands, with its short names and default files, lead to a valid proof",
  async () => {
    using folder = project();
    const succeed = async (line: string | string[], stdin?: string) => {
      const result = await folder.groth16(line, stdin);
      assertEquals(result.code, 0, result.stderr);
      assert(!(result.stdout + result.stderr).includes("hush"));
      return result;
    };
    await succeed("ptn bn128 5");
    await succeed("powersoftau contribute powersOfTau5_0000.ptau 1.ptau -v", "hush\n");
    await succeed("powersoftau prepare phase2 1.ptau powersoftau.ptau");
    assertStringIncludes((await succeed("setup")).stderr, "anyone can forge proofs");
    const { stdout } = await succeed([
      "zkc",
      "circuit_0000.zkey",
      "1.zkey",
      "-e=hush hush",
      "-n=A\nZKey Ok!",
      "--json",
    ]);
    await succeed("zkey beacon 1.zkey circuit_final.zkey 0x01fe 10 --name=last");
    const verified = await succeed("zkey verify");
    assertMatch(
      verified.stdout,
      /^Contribution 1, "A\\nZKey Ok!":$[^]*"last", beacon 01fe [^]*\nZKey Ok!\n$/m,
    );
    assertEquals(withoutProgress(verified.stderr), "");
    assertEquals(
      JSON.parse((await succeed("zkvi --json")).stdout).contributions[0].hash,
      JSON.parse(stdout).contributionHash,
    );
    for (const line of ["zkev", "prove", "verify"]) await succeed(line);

    await Deno.writeFile(folder.file("powersoftau.ptau"), knownPowers("bn254", 5).prepared);
    assertStringIncludes((await succeed("setup")).stderr, "powersoftau.ptau lists no contribution");
    const { code, stdout: verdict } = await folder.groth16("zkey verify r1cs");
    assertEquals(code, 1);
    assertStringIncludes(verdict, "Invalid key: circuit_final.zkey: its point alpha1");
  },
);

Deno.test("bad arguments are refused, repeat no entropy, and leave no file", async () => {
  using folder = project();
  await Deno.writeFile(folder.file("raw.ptau"), knownPowers("bn254", 5).unprepared);
  const before = folder.names();
  const cases = {
    "setup circuit.r1cs raw.ptau": "raw.ptau: it has not been prepared",
    "pt2 raw.ptau raw.ptau": "raw.ptau is given twice",
    "pt2 raw.ptau circuit.r1cs": "would overwrite a constraint system",
    "ptn bn128 29": "from 1 to 28",
    "zkb a b 123 10": "in hexadecimal",
    "zkc a b -e=top hush": "does a text lack its quotes?",
    "zkc a b --entrpy=hush": "unknown option --entrpy",
    "powersoftau truncate raw.ptau": "not part of Kiln",
  };
  for (const [line, message] of Object.entries(cases)) {
    const { code, stderr } = await folder.groth16(line);
    assertStringIncludes(stderr, message);
    assertEquals([code, stderr.includes("hush")], [2, false]);
  }
  assertEquals(folder.names(), before);
});

Deno.test({
  name: "Ctrl-C stops a long action, and the file that was there stays",
  ignore: Deno.build.os === "windows",
  async fn() {
    using folder = project();
    await Deno.writeTextFile(folder.file("new.zkey"), "zkey of before");
    const before = folder.names();
    const child = new Deno.Command(Deno.execPath(), {
      args: [
        "run",
        "-qA",
        `${ROOT}/tasks/groth16.ts`,
        "zkb",
        fixturePath("circuit.zkey"),
        "new.zkey",
        "00",
        "63",
      ],
      cwd: folder.path,
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    await until(() => existsSync(folder.file(".new.zkey.partial")));
    child.kill("SIGINT");
    const { code, stderr } = await finished(child);
    assertStringIncludes(stderr, "Nothing was written");
    assertEquals([code, folder.names(), Deno.readTextFileSync(folder.file("new.zkey"))], [
      1,
      before,
      "zkey of before",
    ]);
  },
});

Deno.test("of two runs that write one file, the earlier fails and spoils nothing", async () => {
  using folder = scratchFolder();
  const [path, laterMayEnd, laterBegan] = [
    folder.file("key"),
    Promise.withResolvers<void>(),
    Promise.withResolvers<void>(),
  ];
  let later: Promise<void> | undefined;
  const earlier = writeWhole(path, async (file) => {
    await file.append(Uint8Array.of(1));
    later = writeWhole(path, async (own) => {
      await own.append(Uint8Array.of(2));
      laterBegan.resolve();
      await laterMayEnd.promise;
    });
    await laterBegan.promise;
  });
  await assertRejects(() => earlier, InputError, "another run");
  laterMayEnd.resolve();
  await later;
  assertEquals(await Deno.readFile(path), Uint8Array.of(2));
});
