import { assertEquals, assertRejects } from "@std/assert";
import { overlapped } from "../../src/runtime/overlapped.ts";

function doubler(log: string[] = []) {
  return (job: number) => {
    if (job < 0) throw new RangeError("a negative job");
    log.push(`+${job}`);
    return { wait: () => (log.push(`?${job}`), Promise.resolve(2 * job)) };
  };
}

Deno.test("overlapped: waits for a job only when the window is full", async () => {
  for (
    const [window, order] of [[1, "+1 ?1 +2 ?2 +3 ?3 +4 ?4"], [
      3,
      "+1 +2 +3 ?1 +4 ?2 ?3 ?4",
    ]] as const
  ) {
    const log: string[] = [];
    assertEquals(await Array.fromAsync(overlapped([1, 2, 3, 4], doubler(log), window)), [
      2,
      4,
      6,
      8,
    ]);
    assertEquals(log.join(" "), order);
  }
});

Deno.test("overlapped: a producer may wait for the result of its last job", async () => {
  let answer = Promise.withResolvers<number>();
  async function* producer() {
    for (let job = 1; job < 10; job = await answer.promise) {
      answer = Promise.withResolvers();
      yield job;
    }
  }
  const results = [];
  for await (const result of overlapped(producer(), doubler(), 4)) {
    results.push(result);
    answer.resolve(result);
  }
  assertEquals(results, [2, 4, 8, 16]);
});

Deno.test("overlapped: an error comes after the results before it", async () => {
  function* failing() {
    yield* [1, 2];
    throw new RangeError("the producer failed");
  }
  for (const jobs of [failing(), [1, 2, -1, 3]]) {
    const results: number[] = [];
    await assertRejects(async () => {
      for await (const result of overlapped(jobs, doubler(), 4)) results.push(result);
    }, RangeError);
    assertEquals(results, [2, 4]);
  }
});

Deno.test("overlapped: leaving early closes the producer, even one that is stalled", async () => {
  const log: string[] = [];
  const [resume, closed] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  async function* stalling() {
    try {
      yield 1;
      await resume.promise;
      yield 2;
    } finally {
      closed.resolve();
    }
  }
  for await (const _ of overlapped(stalling(), doubler(log), 4)) break;
  resume.resolve();
  await closed.promise;
  assertEquals(log, ["+1", "?1"]);
});
