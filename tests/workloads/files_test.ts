import { assertEquals, assertRejects } from "@std/assert";
import { InputError } from "../../src/gpu/errors.ts";
import { files } from "../../src/workloads/host/files.ts";
import { errorsIn } from "../../tasks/lib/command.ts";
import { runProgram, scratchFolder } from "../support/tasks.ts";

const onUnix = { ignore: Deno.build.os === "windows" };
const link = (target: string, path: string) => runProgram("ln", ["-s", target, path]);

Deno.test("an output is written through its links, and keeps its mode", onUnix, async () => {
  using folder = scratchFolder();
  const [real, near, far] = ["store/real", "near", "far"].map(folder.file);
  await link("store/real", near);
  await link(near, far);
  await files.write(far, "new");
  assertEquals(await Deno.readTextFile(real), "new");
  for (const mode of [0o600, 0o666, 0o444]) {
    for (const contents of [`${mode}`, new Blob([`${mode}`]).stream()]) {
      await Deno.chmod(real, mode);
      await files.write(far, contents);
      const found = [await Deno.readTextFile(real), (await Deno.stat(real)).mode! & 0o777];
      assertEquals(found, [`${mode}`, mode]);
    }
  }
  assertEquals([await Deno.readLink(far), await files.list(folder.file("store"))], [near, [
    "real",
  ]]);
  await using _ = await files.claim(real);
  await assertRejects(() => files.claim(far), InputError, "another run is writing");
});

Deno.test("a circle of links, or a pipe, is refused and left as it is", onUnix, async () => {
  using folder = scratchFolder();
  const [circle, pipe] = ["circle", "pipe"].map(folder.file);
  await link("circle", circle);
  await runProgram("mkfifo", [pipe]);
  await assertRejects(() => files.write(circle, ""), InputError, "too many levels");
  await assertRejects(() => files.write(pipe, ""), InputError, "expected a file");
  assertEquals([await Deno.readLink(circle), (await Deno.stat(pipe)).isFifo], ["circle", true]);
});

Deno.test("a command reports a failure, and then those of its clean-up", () => {
  const [first, second, third] = ["a", "b", "c"].map((text) => new InputError(text));
  const all = new SuppressedError(third, new SuppressedError(second, first));
  assertEquals(errorsIn(all), [first, second, third]);
});
