import { assert, assertEquals, assertRejects } from "@std/assert";
import { gzipSync } from "node:zlib";
import { InputError } from "../../mod.ts";
import { hold, openArtifact } from "../../npm/snarkjs/artifacts.ts";
import { download } from "../../npm/snarkjs/downloads.ts";
import * as own from "../../npm/snarkjs/own.ts";
import { fixture } from "../groth16/support.ts";
import { sectionFiles } from "./pieces.ts";

const { zkey, wasm, witness, key, input, publicSignals } = fixture();
const exported = (artifact: unknown) => own.zKey.exportVerificationKey(artifact as never);

Deno.test("a key is read from a Blob, a reader, parts and sections", async () => {
  const sections = Object.values(sectionFiles(zkey));
  const read = (at: number, length: number) => Promise.resolve(zkey.slice(at, at + length).buffer);
  const parts = [
    zkey.subarray(0, 3),
    new Uint8Array(),
    new Blob([zkey.slice(3, 700)]),
    zkey.subarray(700),
  ];
  const forms = [
    new Blob([zkey]),
    { size: zkey.length, read },
    parts,
    sections,
    sections.toReversed(),
  ];
  for (const form of forms) assertEquals<unknown>(await exported(form), key);
  using joined = await openArtifact(parts);
  assertEquals(await joined.read(0, joined.size), zkey);

  const held = await hold(zkey);
  assertEquals<unknown>(await exported(held), key);
  held.release();
  const mistakes = [
    [held, "released"],
    [sections.filter((piece) => piece[3] !== "f".charCodeAt(0)), "section 5 (A points) is missing"],
    [sections.with(-1, sections.at(-1)!.subarray(0, -1)), "cut short"],
    [sections.with(1, zkey), "piece 2"],
    [sections[0], "give all of them"],
    [{ size: zkey.length, read: () => new Uint8Array(1) }, "gave 1 bytes"],
    [7, "the .zkey: expected a path"],
  ] as const;
  for (const [form, message] of mistakes) {
    await assertRejects(() => exported(form), InputError, message);
  }
});

Deno.test("a file of the wrong kind is named for what it is", async () => {
  const text = (text: string) => new TextEncoder().encode(text);
  const cases = [
    [gzipSync(zkey), "gzip"],
    [text("\ufeff\n <!DOCTYPE html>").subarray(3), "error page"],
    [text("wtns.graph.001\0\0"), "circom-witnesscalc"],
  ] as const;
  for (const [bytes, message] of cases) {
    await assertRejects(() => exported(bytes), InputError, message);
    await assertRejects(() => own.wtns.exportJson(bytes), InputError, message);
    await assertRejects(() => own.wtns.calculate({}, bytes, { type: "mem" }), InputError, message);
  }
});

Deno.test("a witness is exported, and a broken assertion has snarkjs's words", async () => {
  assertEquals(
    (await own.wtns.exportJson(witness)).slice(0, 3),
    ["1", ...publicSignals].map(BigInt),
  );
  const broken = { ...input, determinant: 0 };
  await assertRejects(
    () => own.wtns.calculate(broken, wasm, { type: "mem" }),
    InputError,
    "Assert Failed",
  );
});

Deno.test("a URL is downloaded again only if it has changed, or its server cannot tell", async () => {
  let [version, sent, asked] = [1, 0, 0];
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    asked++;
    const [tag, date] = [`"${version}"`, new Date(version * 1e9).toUTCString()];
    const headers = {
      "/tag": { ETag: tag },
      "/date": { "Last-Modified": date },
      "/fresh": { "Cache-Control": "max-age=600" },
      "/private": { ETag: tag, "Cache-Control": "no-store" },
    }[new URL(request.url).pathname] as Record<string, string>;
    const known = request.headers.get("If-None-Match") ?? request.headers.get("If-Modified-Since");
    if (known === tag || known === date) return new Response(null, { status: 304 });
    return sent++, new Response(Uint8Array.of(version), { headers });
  });
  const counts: Record<string, string> = {};
  for (const path of ["tag", "date", "fresh", "private", "silent"]) {
    [version, sent, asked] = [1, 0, 0];
    const get = () => download(`http://127.0.0.1:${server.addr.port}/${path}`);
    const [first, second] = [await get(), await get()];
    assert((first.digest() === second.digest()) === (sent === 1), "it is hashed once per download");
    version++;
    counts[path] = `version ${(await get()).bytes![0]}, ${sent} of ${asked}`;
  }
  assertEquals(counts, {
    tag: "version 2, 2 of 3",
    date: "version 2, 2 of 3",
    fresh: "version 1, 1 of 1",
    private: "version 2, 3 of 3",
    silent: "version 2, 3 of 3",
  });
});
