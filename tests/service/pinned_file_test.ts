import { assert, assertRejects } from "@std/assert";
import { sourceOf } from "../../src/io/sources.ts";
import { PinnedFile } from "../../src/service/jobs/pinned_file.ts";
import { until } from "../groth16/pipeline/support.ts";

Deno.test("a key that has been restored counts as whole again, with no job to read it", async () => {
  const bytes = new Uint8Array(1 << 20);
  const file = await PinnedFile.pin(sourceOf(bytes), "the key");
  bytes[600_000] = 1;
  await assertRejects(() => file.read(0, bytes.length), Error, "the key has changed");
  assert(file.changed);
  bytes[600_000] = 0;
  await until(() => !file.changed);
});
