import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { InputError, ProvingPipeline } from "../../mod.ts";
import { chooseProfile } from "../../src/gpu/profile.ts";
import { parseProfile, storedProfile } from "../../src/runtime/stored_profile.ts";
import { assertSurvivesMutation } from "../support/mutate.ts";
import { runTask, scratchFolder } from "../support/tasks.ts";
import { filesIn, readProjectFile } from "../support/tree.ts";

const LLVMPIPE = { name: "llvmpipe (LLVM 15.0.6, 256 bits)", software: true };
const RADEON = { name: "AMD Radeon RX 6800", software: false };

describe("a profile", () => {
  it("follows the adapter, unless one is named", () => {
    assertEquals([LLVMPIPE, RADEON].map((each) => chooseProfile(each).base), [
      "software",
      "hardware",
    ]);
    assertEquals(chooseProfile(LLVMPIPE, "hardware").oracle, chooseProfile(RADEON).oracle);
  });

  it("has 64-bit products on llvmpipe and NVIDIA's GPUs, unless told otherwise", () => {
    const nvidia = { name: "NVIDIA H100 80GB HBM3", software: false };
    const chosen = [LLVMPIPE, nvidia, RADEON].map((each) => chooseProfile(each).field.int64);
    assertEquals(chosen, [true, true, false]);
    assertEquals(chooseProfile(nvidia, { field: { int64: false } }), chooseProfile(RADEON));
    const unrolled = { field: { int64: true }, msm: { unroll: true } };
    assertEquals([LLVMPIPE, nvidia].map((each) => chooseProfile(each, unrolled).msm.unroll), [
      true,
      false,
    ]);
  });

  it("changes only the keys that it gives", () => {
    const own = chooseProfile(RADEON);
    assertEquals(chooseProfile(RADEON, { msm: { unroll: true }, ntt: undefined }), {
      ...own,
      msm: { ...own.msm, unroll: true },
    });
  });

  it("cannot lift llvmpipe's cap on loops, nor ignore a GPU's watchdog", () => {
    assert(chooseProfile(RADEON).loopTurns > 65_535);
    for (const adapter of [LLVMPIPE, { name: "unknown", software: false }]) {
      assertEquals(chooseProfile(adapter, { base: "hardware", loopTurns: 1e6 }).loopTurns, 60_000);
    }
    assertEquals(
      [LLVMPIPE, RADEON].map((each) => chooseProfile(each, "software").joinSubmissions),
      [true, false],
    );
  });

  it("is refused with the key at fault", () => {
    const cases: [unknown, string][] = [
      ["gpu", 'profile must be one of hardware, software, found "gpu"'],
      [null, "profile must be an object, found null"],
      [{ msm: 3 }, "profile.msm must be an object"],
      [
        { msm: { workgroupSize: 512 } },
        "profile.msm.workgroupSize must be a power of two from 32 to 128",
      ],
      [{ search: { bundel: 2 } }, 'profile.search has no key "bundel"'],
      [{ constructor: 1 }, 'profile has no key "constructor"'],
      [{ loopTurns: "60000" }, "profile.loopTurns must be a whole number"],
      [{ solver: { walks: 100 } }, "a multiple of 64 lanes"],
    ];
    for (const [option, message] of cases) {
      assertThrows(() => chooseProfile(RADEON, option as never), InputError, message);
    }
    assertThrows(
      () => new ProvingPipeline({ profile: "gpu" as never }),
      InputError,
      "profile must",
    );
  });

  it("is the only source that asks what the adapter is", () => {
    const asking = filesIn("src", ".ts").filter((path) =>
      /adapter\.software|llvmpipe[|/]/.test(readProjectFile(path))
    );
    assertEquals(asking, ["src/gpu/adapter.ts", "src/gpu/profile.ts"]);
  });
});

describe("a profile's file", () => {
  const saved = JSON.stringify(storedProfile(chooseProfile(RADEON)), null, 2);

  it("gives back what doctor showed", () => {
    assertEquals(chooseProfile(RADEON, parseProfile(saved).profile), chooseProfile(RADEON));
  });

  it("loads whole if it has retired keys, and lacks later ones", () => {
    const released =
      `{"version": 1, "base": "software", "field": {"mul24": true, "rowByRow": false},
      "msm": {"additionsInARow": 128, "unroll": false}, "ntt": {"textures": false}}`;
    const { field, msm, ntt } = chooseProfile(LLVMPIPE, parseProfile(released).profile);
    assertEquals(field, { int64: true, mul24: true, rowByRow: false });
    assertEquals([msm.additionsInARow, msm.unroll, ntt.textures], [128, false, false]);
  });

  it("is read or refused, however it is damaged", async () => {
    assertThrows(() => parseProfile('{"version": 2}'), InputError, "version 1, found version 2");
    await assertSurvivesMutation(
      new TextEncoder().encode(saved),
      (bytes) => chooseProfile(RADEON, parseProfile(new TextDecoder().decode(bytes)).profile),
    );
  });

  it("is named by KILN_PROFILE, from where the user typed the command", async () => {
    using folder = scratchFolder();
    const run = (KILN_PROFILE: string) =>
      runTask(["run", "--set", "workload=perft", "--set", "depth=2", "--json"], {
        cwd: folder.path,
        env: { KILN_PROFILE },
      });
    await Deno.writeTextFile(folder.file("good.json"), `\ufeff${saved}`);
    await Deno.writeTextFile(folder.file("bad.json"), '{"ntt": {"workgroupSize": 1}}');
    assertEquals(JSON.parse((await run("good.json")).stdout).nodes, 12);
    for (
      const [value, message] of [
        ["bad.json", /^error: KILN_PROFILE: bad.json: profile.ntt.workgroupSize must/],
        ["hardwar", /^error: KILN_PROFILE: .*did you mean "hardware"/],
      ] as const
    ) {
      const { code, stderr } = await run(value);
      assertEquals(code, 2);
      assertMatch(stderr, message);
    }
  });
});
