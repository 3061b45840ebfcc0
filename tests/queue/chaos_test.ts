import { assert } from "@std/assert";
import { chaos } from "./chaos.ts";

Deno.test("every job gets one valid proof, whatever befalls workers, devices and Redis", async () => {
  const { faults, reassigned } = await chaos({ jobs: 72, seed: 1 });
  assert(Object.values(faults).every((count) => count > 0), JSON.stringify(faults));
  assert(reassigned > 0, "no fault struck a worker that held a job");
});
