import { assertEquals } from "@std/assert";
import { chosenChecks } from "../../src/doctor/checks/every_check.ts";
import { longTest } from "../support/long.ts";
import { ONLY, registeredTests, runInChromium, SUITE } from "./configurations.ts";

longTest("the kernel tests and doctor's checks pass in Chromium", async () => {
  const checks = ONLY ? [] : ["tests/configurations/page_checks.ts"];
  const found = await runInChromium([...SUITE, ...checks], { long: ONLY !== undefined });
  assertEquals(found, await registeredTests() + checks.length * chosenChecks().length);
});
