import { assertEquals, assertRejects } from "@std/assert";
import { Cache } from "../../src/runtime/cache.ts";

Deno.test("a value is made once, and released once it is both unwanted and idle", async () => {
  const [made, released] = [[] as string[], [] as string[]];
  const cache = new Cache<string, string>({ capacity: 2, release: (id) => released.push(id) });
  const get = (id: string) => cache.get(id, () => (made.push(id), id));
  const finish = Promise.withResolvers<void>();
  const busy = cache.use("busy", () => "busy", () => finish.promise);
  for (const id of "aaba") await get(id);
  cache.delete("busy");
  await get("b");
  assertEquals([made.join(""), released], ["abab", ["a", "b"]]);
  finish.resolve();
  await busy;
  await assertRejects(() => cache.get("c", () => Promise.reject(new Error("no"))), Error, "no");
  assertEquals([await get("c"), released], ["c", ["a", "b", "busy", "a"]]);
});
