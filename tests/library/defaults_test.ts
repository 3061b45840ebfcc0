import { assert, assertEquals } from "@std/assert";
import { OPTION_INTERFACES } from "./interfaces.ts";

Deno.test("an option's default is given with @default, and not in prose", () => {
  assert(OPTION_INTERFACES.some(({ name }) => name === "ProverOptions"));
  const inProse = OPTION_INTERFACES.filter(({ text }) =>
    /by default|the default is|defaults to/i.test(text.replace(/\s+(\* )?/g, " "))
  );
  assertEquals(inProse.map(({ path, name }) => `${path}: ${name}`), []);
});
