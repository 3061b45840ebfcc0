import { assertEquals } from "@std/assert";
import { hostOrCopy, kindOf } from "../../web/offline/policy.ts";

const FOLDER = "https://host.test/kiln/";

Deno.test("the service worker answers for the page and for hashed files alone", () => {
  const kinds = {
    "": "page",
    "index.html?from=mail#othello": "page",
    "0123456789ab/main.js": "hashed",
    "model-0123456789ab.safetensors": "hashed",
    "main.js": undefined,
    "other/index.html": undefined,
  };
  for (const [name, kind] of Object.entries(kinds)) {
    assertEquals(kindOf(FOLDER + name, FOLDER), kind, name);
  }
  assertEquals(kindOf("https://host.test/else/", FOLDER), undefined);
});

Deno.test("the copy of the page stands in for a host that fails, errs or hangs", async () => {
  const page = async (asked: Promise<Response>, waitMs = 600_000) =>
    await (await hostOrCopy(asked, "copy", waitMs)).text();
  const answer = (status: number) => Promise.resolve(new Response("host", { status }));
  assertEquals(await page(answer(200)), "host");
  for (const status of [404, 503]) assertEquals(await page(answer(status)), "copy");
  assertEquals(await page(Promise.reject(new TypeError("offline"))), "copy");
  assertEquals(await page(new Promise(() => {}), 0), "copy");
  assertEquals(await page(Promise.resolve(new Response(new ReadableStream())), 0), "copy");
});
