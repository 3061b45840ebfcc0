import { assertEquals } from "@std/assert";
import { withoutComments } from "../../src/gpu/shader.ts";
import { passDoctor } from "../doctor/doctor.ts";
import { testGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { scratchFolder } from "../support/tasks.ts";
import { filesIn, readProjectFile } from "../support/tree.ts";
import { HAS_DXC, startDxc } from "../translation/dxc.ts";
import { gameKernels } from "../translation/game_kernels.ts";
import { errorsIn, metalError } from "../translation/translate.ts";
import { ONLY, passKernelTests, VULKAN } from "./configurations.ts";
import { checkInChromium } from "./software_in_chromium.ts";

longTest("the kernel tests, long ones included, pass in the other profile", async () => {
  const other = (await testGpu()).profile.base === "software" ? "hardware" : "software";
  await passKernelTests({ ...VULKAN, KILN_PROFILE: other, KILN_TESTS: "all" });
});

/** A line that reaches the compiler as it is written, and so shows that its file did. */
function fingerprint(path: string) {
  const lines = withoutComments(readProjectFile(path)).split("\n").map((line) => line.trim());
  const verbatim = lines.filter((line) => !/#include|var<|texture_storage|for \(/.test(line));
  return verbatim.reduce((longest, line) => line.length > longest.length ? line : longest);
}

async function kernelsOf(base: string, changes = {}) {
  using folder = scratchFolder();
  const KILN_PROFILE = folder.file("profile.json");
  await Deno.writeTextFile(KILN_PROFILE, JSON.stringify({ base, ...changes }));
  const { profile, kernels } = await passDoctor({ ...VULKAN, KILN_PROFILE });
  assertEquals(profile.base, base);
  return kernels;
}

if (!ONLY) {
  longTest(
    "doctor compiles every shader, and other compilers take them and every game's too",
    async (t) => {
      const software = await kernelsOf("software", { field: { int64: false } });
      const hardware = await kernelsOf("hardware", { field: { int64: false } });
      // Only Deno has these. The hardware profile's are what NVIDIA's GPUs get.
      const wide = [
        // No adapter but llvmpipe gets them unrolled.
        ...(await kernelsOf("software")).filter(({ name }) => !name.endsWith("unrolled")),
        ...await kernelsOf("hardware", { field: { int64: true } }),
      ];
      // A game's names give way to the kernels'.
      const compiled = [...software, ...hardware].map(({ code }) => code).join("\n")
        .replaceAll("_of_game", "");
      const missed = filesIn("shaders", ".wgsl").filter((path) =>
        !compiled.includes(fingerprint(path))
      );
      assertEquals(missed, []);
      // The kernel tests already run the hardware profile's in Chromium.
      const seen = new Set(hardware.map(({ code }) => code));
      const games = [...await gameKernels("software"), ...await gameKernels("hardware")];
      const unseen = [...software, ...games].filter(({ code }) =>
        !seen.has(code) && seen.add(code)
      );
      await t.step("Chromium", () => checkInChromium(unseen));

      const all = [...software, ...hardware, ...wide, ...games];
      // Metal's translation has every entry point of a module.
      const modules = all.map((kernel) => ({ ...kernel, entry: "" }));
      await t.step("Metal", async () => assertEquals(await errorsIn(modules, metalError), []));
      await t.step({
        name: "Direct3D 12",
        ignore: !HAS_DXC,
        async fn() {
          await using dxc = await startDxc();
          assertEquals(await errorsIn(all, dxc.error), []);
        },
      });
    },
  );
}
