/** NTest as a peer. NTEST names its program, which has its `coefficients` and other data beside it. */
import { dirname, join, resolve } from "node:path";
import { scratchFolder } from "../../tests/support/tasks.ts";

/** 75 MB of memory, and for both players no contempt, no randomness and no book. */
const PARAMETERS = "75 2.4\n" + "JA s14 0 0 0 0 0 0 -1 0\n".repeat(2);

/** Its command, and a folder to run it in. With its own parameters it would learn from each game. */
export function prepareNtest(): { command: string[]; folder: string } & Disposable {
  const given = Deno.env.get("NTEST");
  if (!given) throw new Error("set NTEST to the path of NTest's program");
  const [program, folder] = [resolve(given), scratchFolder()];
  for (const name of ["coefficients", "resource", "TestGames.ggf"]) {
    Deno.symlinkSync(join(dirname(program), name), folder.file(name));
  }
  Deno.writeTextFileSync(folder.file("parameters.txt"), PARAMETERS);
  return { command: [program, "x"], folder: folder.path, [Symbol.dispose]: folder[Symbol.dispose] };
}
