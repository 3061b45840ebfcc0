import { longTest } from "../support/long.ts";
import { LINUX, passIn } from "./configurations.ts";

if (LINUX) {
  const env = { DENO_WEBGPU_BACKEND: "gl", KILN_PROFILE: "software" };
  longTest("the kernel tests and doctor pass on OpenGL", () => passIn(env));
}
