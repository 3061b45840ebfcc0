import { assertEquals, assertRejects } from "@std/assert";
import { inTime, requireInTime, withGrowingLimit } from "./patience.ts";

const LATE = /too late/;

Deno.test("a limit grows while it is hit, and the last one's failure stands", async () => {
  const limits: number[] = [];
  const needing = (needed: number) =>
    withGrowingLimit(async (seconds) => {
      limits.push(seconds);
      await inTime(
        LATE,
        seconds < needed ? Promise.reject(new Error("too late")) : Promise.resolve(),
      );
    });
  await needing(3);
  assertEquals(limits.splice(0), [1, 5]);
  await assertRejects(() => needing(30), Error, "too late");
  assertEquals(limits, [1, 5, 25]);
});

Deno.test("any other failure stands at once, even one that quotes the limit's message", async () => {
  const failures = [
    () => inTime(LATE, Promise.reject(new RangeError("a wrong answer"))),
    () => Promise.reject(new RangeError('expected "too late"')),
  ];
  for (const fail of failures) {
    let runs = 0;
    const test = () => {
      runs++;
      requireInTime(LATE, ["all is well", undefined]);
      return fail();
    };
    await assertRejects(() => withGrowingLimit(test), RangeError);
    assertEquals(runs, 1);
  }
});
