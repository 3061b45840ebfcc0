import { assert } from "@std/assert";
import { longTest } from "../support/long.ts";
import { chaos } from "./chaos.ts";

longTest(
  "every job gets one valid proof, whatever befalls workers, devices and Redis",
  async () => {
    const { faults, reassigned } = await chaos({ jobs: 80, seed: 1 });
    assert(Object.values(faults).every((count) => count > 0), JSON.stringify(faults));
    assert(reassigned > 0, "no fault struck a worker that held a job");
  },
);
