import { assertRejects } from "@std/assert";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { longTest } from "../support/long.ts";
import { ROOT, scratchFolder } from "../support/tasks.ts";
import { runInChromium, runInDeno } from "./configurations.ts";

longTest("a kernel test that fails is noticed, in Deno and in Chromium", async () => {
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
