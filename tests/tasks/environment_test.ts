import { assertEquals } from "@std/assert";
import { CURRENT_MESA, VULKAN } from "../configurations/configurations.ts";
import { longTest } from "../support/long.ts";
import { runTask, withoutProgress } from "../support/tasks.ts";

async function runsQuietly(driver: Record<string, string>) {
  const env = { XDG_RUNTIME_DIR: "", WAYLAND_DISPLAY: "", ...driver };
  const args = ["run", "tasks/workloads/ntt.toml", "--set", "size=16", "--set", "repeat=1"];
  const { code, stderr } = await runTask(args, { env });
  assertEquals([code, withoutProgress(stderr)], [0, ""]);
}

Deno.test("a command runs quietly with no runtime directory, as in a container", () =>
  runsQuietly({}));

if (CURRENT_MESA) {
  const driver = { ...VULKAN, VK_ICD_FILENAMES: CURRENT_MESA };
  longTest("current Mesa needs no runtime directory either", () => runsQuietly(driver));
}
