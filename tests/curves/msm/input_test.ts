import { assertEquals, assertRejects } from "@std/assert";
import { DeviceLostError, InputError, Msm, UsageError } from "../../../mod.ts";
import { decodeIntegers, encodeIntegers } from "../../../src/curves/bytes.ts";
import { Bases } from "../../../src/curves/msm/bases.ts";
import { decodeSum } from "../../../src/curves/msm/sum.ts";
import { recordMsms } from "../../../src/curves/msm/record.ts";
import { coordinatesOf } from "../../../src/curves/points.ts";
import { samplePoints, sampleScalars, sampleSum } from "../../../src/curves/sample.ts";
import { Graph } from "../../../src/runtime/graph.ts";
import {
  kernelTest,
  longKernelTest,
  openTestGpu,
  testGpu,
  watchAllocations,
} from "../../support/gpu.ts";
import { BN254_G1, GROUPS } from "../support.ts";

for (const { title, host, names } of GROUPS) {
  const { modulus: p, bytes } = host.fq;
  const parts = 2 * host.degree;
  const good = decodeIntegers(samplePoints(host, 100, 1), bytes);

  (names.curve === "bn254" ? kernelTest : longKernelTest)(
    `${title}: the first bad point is named, whichever coordinate is wrong`,
    async () => {
      const gpu = await testGpu();
      using watch = watchAllocations(gpu);
      const refuses = (coordinates: bigint[], text: string) =>
        assertRejects(
          () => Msm.create(gpu, { ...names, points: encodeIntegers(coordinates, bytes) }),
          InputError,
          text,
        );
      for (let part = 0; part < parts; part++) {
        const at = 71 * parts + part;
        const changed = (value: bigint) => good.with(at, value).with(90 * parts, 1n);
        await refuses(changed(good[at] ^ 1n), "point 71 is not on the curve");
        await refuses(changed(0n), "point 71 is not on the curve");
        for (const value of [good[at] + p, p, (1n << BigInt(8 * bytes)) - 1n]) {
          await refuses(changed(value), "point 71 has a coordinate outside the field");
        }
      }
      await refuses(Array(parts).fill(p), "point 0 has a coordinate outside the field");
      assertEquals(watch.liveBytes(), 0);
    },
  );

  (names.curve === "bn254" ? kernelTest : longKernelTest)(
    `${title}: bases load in pieces from Montgomery form, and can be replaced`,
    async () => {
      const gpu = await testGpu();
      const montgomery = encodeIntegers(
        good.map((value) => (value << BigInt(8 * bytes)) % p),
        bytes,
      );
      const scalars = sampleScalars(host.fr, 100, 2);
      using bases = await Bases.create(gpu, host, 100);
      using graph = await Graph.capture(
        gpu,
        (recorder) => recordMsms(recorder, [{ bases, scalars: recorder.allocate(scalars) }]),
      );
      const sum = async () => {
        await graph.replay();
        return coordinatesOf(host, decodeSum(host, await graph.ports[0].read()));
      };
      assertEquals(await sum(), null);
      await bases.write(33, montgomery.subarray(33 * host.pointBytes), "montgomery");
      await bases.write(0, montgomery.subarray(0, 33 * host.pointBytes), "montgomery");
      await bases.check();
      assertEquals(await sum(), coordinatesOf(host, sampleSum(host, scalars, 1)));
      await bases.write(0, new Uint8Array(montgomery.length), "plain");
      assertEquals(await sum(), null);
      await assertRejects(() => bases.write(1, montgomery, "plain"), UsageError, "among 100");
    },
  );
}

const { host, names } = BN254_G1;
const points = samplePoints(host, 3, 1);

kernelTest("lengths that do not match name the index", async () => {
  const gpu = await testGpu();
  await assertRejects(
    () => Msm.create(gpu, { ...names, points: points.subarray(1) }),
    InputError,
    "point 2 is cut short",
  );
  using msm = await Msm.create(gpu, { ...names, points });
  await assertRejects(() => msm.run(new Uint8Array(64)), InputError, "point 2 has no scalar");
  await assertRejects(() => msm.run(new Uint8Array(128)), InputError, "scalar 3 has no point");
  await assertRejects(() => msm.run(new Uint8Array(95)), InputError, "scalar 2 is cut short");
});

kernelTest("options from untyped callers are checked", async () => {
  const gpu = await testGpu();
  const refuses = (options: object, text: string) =>
    assertRejects(() => Msm.create(gpu, { ...names, points, ...options }), InputError, text);
  await refuses({ curve: "bls12381" }, 'did you mean "bls12-381"');
  await refuses({ curve: "constructor" }, "curve must be one of bn254, bls12-381");
  await refuses({ group: "fq" }, "group must be one of g1, g2");
  await refuses({ points: [1n, 2n] }, "must be a Uint8Array");
  await refuses({ memoryBytes: NaN }, "memoryBytes");
});

kernelTest("views at odd offsets are read as they are", async () => {
  const shifted = (bytes: Uint8Array) => Uint8Array.of(9, ...bytes, 9).subarray(1, -1);
  const scalars = sampleScalars(host.fr, 3, 1);
  using msm = await Msm.create(await testGpu(), { ...names, points: shifted(points) });
  assertEquals(await msm.run(shifted(scalars)), coordinatesOf(host, sampleSum(host, scalars, 1)));
});

kernelTest("disposal and device loss are typed errors", async () => {
  using gpu = await openTestGpu();
  using msm = await Msm.create(gpu, { ...names, points });
  gpu.device.destroy();
  await assertRejects(() => msm.run(new Uint8Array(96)), DeviceLostError);
  msm[Symbol.dispose]();
  await assertRejects(() => msm.run(new Uint8Array(96)), UsageError, "disposed");
});
