/** What the doctor command checks, for Chromium, where there is no command. */
import { assertEquals } from "@std/assert";
import { chosenChecks } from "../../src/doctor/checks/every_check.ts";
import { kernelTest, testGpu } from "../support/gpu.ts";

for (const check of chosenChecks()) {
  kernelTest(`doctor: ${check.name}`, async () => {
    assertEquals(await check.run(await testGpu()), check.expected);
  });
}
