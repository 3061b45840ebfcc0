import { passDoctor } from "./doctor.ts";

Deno.test("the doctor command passes every kernel family, and writes every kernel", async () => {
  await passDoctor();
});
