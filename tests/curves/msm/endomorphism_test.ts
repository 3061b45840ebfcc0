import { assert, assertEquals } from "@std/assert";
import { type Gpu, Graph } from "../../../mod.ts";
import { decodeIntegers, encodeIntegers } from "../../../src/curves/bytes.ts";
import type { Group } from "../../../src/curves/curve.ts";
import { Bases } from "../../../src/curves/msm/bases.ts";
import { endomorphismOf, partBits } from "../../../src/curves/msm/endomorphism.ts";
import { recordMsms } from "../../../src/curves/msm/record.ts";
import { decodeSum } from "../../../src/curves/msm/sum.ts";
import { coordinatesOf } from "../../../src/curves/points.ts";
import { samplePoints, sampleScalars, sampleSum } from "../../../src/curves/sample.ts";
import { kernelTest, longKernelTest, openTestGpu, testGpu } from "../../support/gpu.ts";
import { GROUPS, mod } from "../support.ts";

/** Scalars at the edge of being left whole, and at each corner of the lattice's cell. */
function edgeScalars(group: Group, parts: number) {
  const r = group.fr.modulus;
  const { eigenvalue, basis } = endomorphismOf(group, parts)!;
  const valueOf = (row: readonly bigint[]) =>
    mod(row.reduceRight((sum, entry) => sum * eigenvalue + entry), r);
  const corners = Array.from({ length: 2 ** parts }, (_, signs) =>
    valueOf(
      basis[0].map((_, i) =>
        basis.reduce((sum, row, j) => signs >> j & 1 ? sum + row[i] : sum - row[i], 0n) / 2n
      ),
    ));
  const short = 1n << BigInt(partBits(group, parts) - 1);
  return [0n, r / 2n, (1n << 256n) - 2n, short, r - short, mod(eigenvalue, r), ...corners]
    .flatMap((scalar) => [scalar > 0n ? scalar - 1n : r - 1n, scalar, scalar + 1n]);
}

async function assertSplitSum(gpu: Gpu, group: Group, parts: number, copies: number) {
  const list = [
    ...edgeScalars(group, parts),
    ...decodeIntegers(sampleScalars(group.fr, 300, 2), 32),
  ];
  const scalars = encodeIntegers(list, 32);
  using bases = await Bases.create(gpu, group, { count: list.length, copies, parts });
  assertEquals(bases.slices[0].layout.parts, parts);
  await bases.write(0, samplePoints(group, list.length, 1), "plain");
  using graph = await Graph.capture(
    gpu,
    (recorder) => recordMsms(recorder, [{ bases, scalars: recorder.allocate(scalars) }]),
  );
  await graph.replay();
  assertEquals(
    coordinatesOf(group, decodeSum(group, await graph.ports[0].read())),
    coordinatesOf(group, sampleSum(group, scalars, 1)),
    `${parts} parts, ${copies} copies`,
  );
}

for (const { title, host, names } of GROUPS) {
  const splits = host.degree === 2 ? [2, 4] : [2];

  kernelTest(`${title}: each row of a lattice stands for zero, and parts are short`, () => {
    const r = host.fr.modulus;
    for (const parts of splits) {
      const { eigenvalue, basis } = endomorphismOf(host, parts)!;
      for (const row of basis) {
        assertEquals(mod(row.reduceRight((sum, entry) => sum * eigenvalue + entry), r), 0n);
      }
      assert(partBits(host, parts) <= host.fr.bits / parts + 2);
    }
  });

  (names.curve === "bn254" ? kernelTest : longKernelTest)(
    `${title}: split scalars give noble's sum, with multiples and without`,
    async () => {
      for (const parts of splits) {
        for (const copies of [1, 3]) await assertSplitSum(await testGpu(), host, parts, copies);
      }
    },
  );
}

longKernelTest("`tune` may mix the forms of the two profiles", async () => {
  const { profile, profile: { msm, field } } = await testGpu();
  using gpu = await openTestGpu({
    profile: {
      ...profile,
      msm: { ...msm, textures: !msm.textures },
      field: { ...field, int64: !field.int64, rowByRow: !field.rowByRow },
    },
  });
  await assertSplitSum(gpu, GROUPS[1].host, 4, 1);
});
