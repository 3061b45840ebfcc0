import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { Chooser } from "../../npm/hybrid/choice.ts";
import { outlineOf } from "../../npm/hybrid/outline.ts";
import { DeviceLostError, InputError, NoAdapterError, SelfTestError } from "../../mod.ts";
import { readProvingKey } from "../../src/groth16/formats/zkey.ts";
import { sourceOf } from "../../src/io/sources.ts";
import { fixture } from "../groth16/support.ts";

const GPU = { name: "a Radeon", software: false };
const LLVMPIPE = { name: "llvmpipe (LLVM 21)", software: true };
const SWIFTSHADER = { name: "google swiftshader", software: true };
const KEY = { id: "a", rows: 1 << 16 };

function side(adapter: typeof GPU | Error, failure?: Error) {
  const kiln = {
    loads: 0,
    adapter: () => adapter instanceof Error ? Promise.reject(adapter) : Promise.resolve(adapter),
    load: () => (kiln.loads++, failure ? Promise.reject(failure) : Promise.resolve()),
  };
  return kiln;
}

Deno.test("a key's outline has its domain, and tells it from another", async () => {
  const ids = new Set();
  for (const curve of ["bn254", "bls12-381"] as const) {
    const zkey = sourceOf(fixture(curve).zkey);
    const { id, rows } = (await outlineOf(zkey))!;
    assertEquals([rows, ids.has(id)], [(await readProvingKey(zkey)).header.domainSize, false]);
    ids.add(id);
  }
  assertEquals(await outlineOf(sourceOf(fixture().zkey.subarray(0, 99))), undefined);
});

Deno.test("Kiln is chosen once it is ready, where it can win, and is not even loaded elsewhere", async () => {
  const cases = [
    [GPU, 1 << 13, "snarkjs kiln"],
    [GPU, 1 << 8, "snarkjs snarkjs"],
    [GPU, 1 << 20, "kiln kiln"],
    [LLVMPIPE, 1 << 16, "snarkjs kiln"],
    [LLVMPIPE, 1 << 12, "snarkjs snarkjs"],
    [SWIFTSHADER, 1 << 20, "snarkjs snarkjs"],
    [new NoAdapterError("none"), 1 << 20, "snarkjs snarkjs"],
  ] as const;
  for (const [adapter, rows, expected] of cases) {
    const [chooser, key, kiln] = [new Chooser(), { id: "a", rows }, side(adapter)];
    const first = await chooser.choose(key, kiln);
    await chooser.prepare(key, kiln);
    assertEquals(`${first.prover} ${(await chooser.choose(key, kiln)).prover}`, expected);
    assertEquals(kiln.loads, Number(expected.endsWith("kiln")));
  }
});

Deno.test("a loss or a failure hands proofs to snarkjs, for a while or for good", async () => {
  const kiln = side(GPU);
  const timed = (chooser: Chooser, prover: "kiln" | "snarkjs", ...times: number[]) =>
    times.forEach((seconds) => chooser.timed(KEY, { prover, kind: "prove", seconds }));
  const cases: [(chooser: Chooser) => unknown, string, string][] = [
    [(chooser) => timed(chooser, "kiln", 1.1, 0.5, 1.1), "kiln kiln", "Radeon"],
    [(chooser) => timed(chooser, "kiln", 1.1, 1.1), "snarkjs kiln", "measured"],
    [(chooser) => timed(chooser, "kiln", 1.3), "snarkjs kiln", "measured"],
    [(chooser) => chooser.failed(KEY, new InputError("a bad input")), "kiln kiln", "Radeon"],
    [(chooser) => chooser.failed(KEY, new DeviceLostError("gone")), "snarkjs kiln", "gone"],
    [(chooser) => chooser.failed(KEY, new SelfTestError("wrong")), "snarkjs snarkjs", "wrong"],
  ];
  for (const [befall, expected, why] of cases) {
    const chooser = new Chooser();
    timed(chooser, "snarkjs", 2, 1);
    await chooser.prepare(KEY, kiln);
    befall(chooser);
    const { prover, reason } = await chooser.choose(KEY, kiln);
    assertStringIncludes(reason, why);
    for (let i = 0; i < 100; i++) await chooser.choose(KEY, kiln);
    if (chooser.needsPreparing(KEY)) await chooser.prepare(KEY, kiln);
    assertEquals(`${prover} ${(await chooser.choose(KEY, kiln)).prover}`, expected);
  }
});

Deno.test("no proof waits while another key compiles, and a failed load is not repeated", async () => {
  const [chooser, other] = [new Chooser(), { ...KEY, id: "b" }];
  await chooser.prepare(KEY, side(GPU));
  const preparing = chooser.prepare(other, side(GPU, new InputError("damaged")));
  assertEquals((await chooser.choose(KEY, side(GPU))).prover, "snarkjs");
  await preparing;
  assertEquals((await chooser.choose(KEY, side(GPU))).prover, "kiln");
  assert(!chooser.needsPreparing(other));
});
