import { longTest } from "../support/long.ts";
import { CURRENT_MESA, passIn, VULKAN } from "./configurations.ts";

if (CURRENT_MESA) {
  const env = { ...VULKAN, VK_ICD_FILENAMES: CURRENT_MESA, KILN_PROFILE: "software" };
  longTest("the kernel tests and doctor pass on current Mesa", () => passIn(env));
} else {
  Deno.test.ignore("current Mesa is left out, as KILN_CURRENT_MESA is not set (long)", () => {});
}
