import { assertEquals, assertMatch } from "@std/assert";
import { dirname } from "node:path";
import { ROOT, runProgram, scratchFolder } from "../support/tasks.ts";
import { readProjectFile } from "../support/tree.ts";

Deno.test("each of the README's starts works when pasted into an empty folder", async () => {
  const starts = [...readProjectFile("README.md").matchAll(/```sh\n([^`]*\$KILN[^`]*)```/g)];
  const endings = [/player 0 gets 1, player 1 gets 0\n {2}1 /, /OK!/];
  assertEquals(starts.length, endings.length);
  const env = { KILN: ROOT, PATH: `${dirname(Deno.execPath())}:${Deno.env.get("PATH")}` };
  for (const [index, [, script]] of starts.entries()) {
    using folder = scratchFolder();
    assertMatch(
      await runProgram("bash", ["-ec", script], { cwd: folder.path, env }),
      endings[index],
    );
  }
});
