import {
  assert,
  assertEquals,
  assertNotEquals,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import * as kiln from "../../../mod.ts";
import { readInteger, writeInteger } from "../../../src/curves/bytes.ts";
import { CURVES } from "../../../src/curves/curve.ts";
import { GroupDevice } from "../../../src/groth16/keys/device/group_device.ts";
import { sourceOf } from "../../../src/io/sources.ts";
import { testGpu, watchAllocations } from "../../support/gpu.ts";
import { assertSurvivesMutation } from "../../support/mutate.ts";
import { r1csFile, readR1cs } from "../setup/constraints.ts";
import { packSections, unpackSections, words } from "../setup/files.ts";
import { fixture } from "../support.ts";
import { knownPowers, ptauHeader, withSmallBatches, written } from "./support.ts";
import { tamperedKeys } from "./tampering.ts";

const { r1cs, witness } = fixture();
const POWER = 5;
const { prepared: ptau, unprepared } = knownPowers("bn254", POWER);
const beacon = { hash: Uint8Array.of(1, 2, 3), exponent: 10 };

const withSection = (file: Uint8Array, id: number, contents: Uint8Array) =>
  packSections(new TextDecoder().decode(file.subarray(0, 4)), [
    ...unpackSections(file).set(id, contents),
  ]);

async function makeKeys() {
  const gpu = await testGpu();
  const initial = await written((output) => kiln.setupKey(gpu, { r1cs, ptau, output }));
  const second = await written((output) => kiln.contributeToKey(gpu, { zkey: initial, output }));
  const last = await written((output) => kiln.applyBeacon(gpu, { zkey: second, beacon, output }));
  return { gpu, initial, last };
}

let made: ReturnType<typeof makeKeys> | undefined;
const keys = () => made ??= makeKeys();

Deno.test("a circuit gets from nothing to a verified proof", async () => {
  const gpu = await testGpu();
  const [empty, powers, prepared, initial, zkey] = Array.from(
    { length: 5 },
    () => new kiln.MemoryFile(),
  );
  await kiln.newPowersOfTau({ curve: "bn254", power: POWER, output: empty });
  await kiln.contributeToPowersOfTau(gpu, { ptau: empty, output: powers });
  await kiln.preparePowersOfTau(gpu, { ptau: powers, output: prepared });
  const { circuitHash } = await kiln.setupKey(gpu, { r1cs, ptau: prepared, output: initial });
  const name = "é".repeat(70);
  const { hash } = await kiln.contributeToKey(gpu, {
    zkey: initial,
    output: zkey,
    name,
    entropy: "e",
  });
  const expected = { valid: true, circuitHash, contributions: [{ hash, name: name.slice(0, 64) }] };
  assertEquals<unknown>(await kiln.verifyKey(gpu, { r1cs, ptau: prepared, zkey }), expected);
  assertEquals<unknown>(await kiln.verifyKey(gpu, { initial, ptau: prepared, zkey }), expected);
  const { proof, publicSignals } = await kiln.prove(gpu, { zkey, witness });
  assert(await kiln.verify(await kiln.verificationKeyOf(zkey), publicSignals, proof));
  const again = await kiln.contributeToKey(gpu, {
    zkey: initial,
    output: new kiln.MemoryFile(),
    entropy: "e",
  });
  // The entropy alone must not decide the secret.
  assertNotEquals(again.hash, hash);
});

Deno.test("a key that is changed anywhere is invalid, and the reason names the place", async () => {
  const { gpu, initial, last } = await keys();
  const otherHash = withSection(initial, 10, new Uint8Array(68));
  for (
    const [reason, zkey] of [
      ...tamperedKeys(last, "bn254"),
      ["its circuit's hash", otherHash] as const,
    ]
  ) {
    const verdict = await kiln.verifyKey(gpu, { initial, ptau, zkey });
    assertStringIncludes(verdict.valid ? "valid" : verdict.reason, `the .zkey: ${reason}`);
  }
  const system = readR1cs(r1cs);
  const [a, b, c] = system.constraints[0];
  // Only in C, which a key does not hold as a matrix.
  system.constraints[0] = [a, b, [...c, [system.variables - 1, 1n]]];
  const verdict = await kiln.verifyKey(gpu, { r1cs: r1csFile(system), ptau, zkey: last });
  assertStringIncludes(verdict.valid ? "valid" : verdict.reason, "another version of the circuit");
  await assertRejects(
    () => kiln.verifyKey(gpu, { r1cs, ptau, zkey: ptau }),
    kiln.InputError,
    "expected a proving key",
  );
  await assertRejects(
    () => kiln.verifyKey(gpu, { ptau, zkey: last }),
    kiln.InputError,
    "either r1cs or initial",
  );
});

Deno.test("unfit files are refused before anything is written, with what to do", async () => {
  const [gpu, output] = [await testGpu(), new kiln.MemoryFile()];
  const header = (power: number) => withSection(ptau, 1, ptauHeader("bn254", power));
  const sized = (at: number, count: number) => {
    const file = r1cs.slice();
    unpackSections(file).get(1)!.set(words(count), at);
    return file;
  };
  const reduced = header(POWER);
  unpackSections(reduced).get(1)!.subarray(-4).set(words(POWER + 1));
  const cases = [
    [() => kiln.setupKey(gpu, { r1cs, ptau: header(1), output }), "Use a .ptau of power"],
    [
      () => kiln.setupKey(gpu, { r1cs, ptau: unprepared, output }),
      "Run `powersoftau prepare phase2`",
    ],
    [
      () => kiln.setupKey(gpu, { r1cs: fixture("bls12-381").r1cs, ptau, output }),
      "it is for bn254, but",
    ],
    [
      () => kiln.setupKey(gpu, { r1cs: ptau, ptau: r1cs, output }),
      "check the order of the arguments",
    ],
    [
      () => kiln.setupKey(gpu, { r1cs, ptau: withSection(ptau, 13, words(0)), output }),
      "section 13",
    ],
    [
      () => kiln.setupKey(gpu, { r1cs: sized(36, 2 ** 26 + 1), ptau, output }),
      "the number of wires",
    ],
    [() => kiln.preparePowersOfTau(gpu, { ptau: header(27), output }), "Kiln prepares up to 26"],
    [
      () => kiln.preparePowersOfTau(gpu, { ptau: header(POWER + 1), output }),
      "section 2 (tauG1) should hold",
    ],
    [() => kiln.contributeToPowersOfTau(gpu, { ptau: reduced, output }), "cut from a larger file"],
    [() => kiln.newPowersOfTau({ curve: "bn254", power: 29, output }), "from 1 to 28"],
    [
      () => kiln.applyBeacon(gpu, { zkey: ptau, output, beacon: { ...beacon, exponent: 9 } }),
      "from 10 to 63",
    ],
  ] as const;
  for (const [call, message] of cases) await assertRejects(call, kiln.InputError, message);
  assertEquals(output.size, 0);
});

Deno.test("a bad point of a .ptau is named, and powers that are none are not blamed on the device", async () => {
  const [gpu, output] = [await testGpu(), new kiln.MemoryFile()];
  const damaged = ptau.slice();
  for (let at = 0, section = unpackSections(damaged).get(14)!; at < section.length; at += 64) {
    section[at] ^= 1;
  }
  const { message } = await assertRejects(
    () => kiln.setupKey(gpu, { r1cs, ptau: damaged, output }),
    kiln.InputError,
  );
  assert(/^the \.ptau: point \d+ of section 14 is not on the curve$/.test(message), message);
  const shuffled = unprepared.slice();
  unpackSections(shuffled).get(4)!.copyWithin(5 * 64, 6 * 64, 7 * 64);
  await assertRejects(
    () => kiln.contributeToPowersOfTau(gpu, { ptau: shuffled, output }),
    kiln.InputError,
    "not powers of one τ",
  );
});

Deno.test("a set-up reads only the part of a large .ptau that it needs", async () => {
  const { gpu, initial } = await keys();
  const large = withSection(
    ptau,
    12,
    new Uint8Array([...unpackSections(ptau).get(12)!, ...new Uint8Array(1 << 20)]),
  );
  let bytes = 0;
  const { size, read } = sourceOf(large);
  const counted = {
    size,
    read: (at: number, length: number) => (bytes += length, read(at, length)),
  };
  assertEquals(
    await written((output) => kiln.setupKey(gpu, { r1cs, ptau: counted, output })),
    initial,
  );
  assert(bytes < ptau.length, `${bytes} bytes`);
});

Deno.test("a wrong point from the device is never written", async () => {
  const { initial } = await keys();
  const gpu = withSmallBatches(await testGpu());
  const { start } = GroupDevice.prototype;
  const { unprepared } = knownPowers("bn254", 6);
  const calls = [
    (output: kiln.OutputFile) => kiln.contributeToKey(gpu, { zkey: initial, output }),
    (output: kiln.OutputFile) => kiln.contributeToPowersOfTau(gpu, { ptau: unprepared, output }),
  ];
  const faults = [
    (points: Uint8Array, size: number) => points.copyWithin(0, size, 2 * size),
    (points: Uint8Array, size: number) => points.fill(0, -size),
    (points: Uint8Array) => points[3] ^= 1,
    (points: Uint8Array) =>
      writeInteger(
        points.subarray(0, 32),
        readInteger(points.subarray(0, 32)) + CURVES.bn254.fq.modulus,
      ),
  ];
  try {
    for (const [index, call] of calls.entries()) {
      // The second batch of τ in G1 is tied only to the first. The third is in G2.
      for (const [batch, fault] of faults.entries()) {
        let [seen, spoilt]: [number, Uint8Array?] = [0];
        GroupDevice.prototype.start = async function (given) {
          const handle = await start.call(this, given);
          if (!given.plan.name?.startsWith("scaling") || seen++ !== (index ? batch : batch % 2)) {
            return handle;
          }
          const results = await handle.wait();
          fault(spoilt = results.stored, this.group.pointBytes);
          return { wait: () => Promise.resolve(results) };
        };
        const output = {
          append: (bytes: Uint8Array) => Promise.resolve(assert(bytes !== spoilt)),
          read: () => Promise.reject(),
        };
        await assertRejects(() => call(output), kiln.GpuError, "failed its check on the host");
      }
    }
  } finally {
    GroupDevice.prototype.start = start;
  }
});

Deno.test("each call stops at an abort, and leaves nothing on the device", async () => {
  const { gpu, initial, last } = await keys();
  const small = knownPowers("bn254", 1).unprepared;
  const calls: ((
    options: kiln.CallOptions<kiln.KeyProgress> & { output: kiln.OutputFile },
  ) => Promise<unknown>)[] = [
    (options) => kiln.newPowersOfTau({ ...options, curve: "bn254", power: 1 }),
    (options) => kiln.contributeToPowersOfTau(gpu, { ...options, ptau: small }),
    (options) => kiln.preparePowersOfTau(gpu, { ...options, ptau: small }),
    (options) => kiln.setupKey(gpu, { ...options, r1cs, ptau }),
    (options) => kiln.applyBeacon(gpu, { ...options, zkey: initial, beacon }),
    (options) => kiln.verifyKey(gpu, { ...options, r1cs, ptau, zkey: last }),
  ];
  using watch = watchAllocations(gpu);
  for (const call of calls) {
    let total = 0;
    await call({ output: new kiln.MemoryFile(), onProgress: () => total++ });
    for (const last of [1, Math.ceil(total / 2), total]) {
      let reports = 0;
      const controller = new AbortController();
      const onProgress = () => ++reports === last && controller.abort(new Error("stop"));
      await assertRejects(
        () => call({ output: new kiln.MemoryFile(), signal: controller.signal, onProgress }),
        Error,
        "stop",
      );
      assertEquals([reports, watch.liveBytes()], [last, 0]);
    }
  }
});

Deno.test("a damaged list of contributions is an input error", async () => {
  const { gpu, last } = await keys();
  const output = {
    append: () => Promise.reject(new kiln.InputError("read")),
    read: () => Promise.reject(),
  };
  await assertSurvivesMutation(
    unpackSections(last).get(10)!,
    (list) => kiln.contributeToKey(gpu, { zkey: withSection(last, 10, list), output }),
    40,
  );
});
