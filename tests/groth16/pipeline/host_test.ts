import { assertEquals, assertRejects } from "@std/assert";
import { encodeIntegers } from "../../../src/curves/bytes.ts";
import { type CurveName, CURVES, type Point } from "../../../src/curves/curve.ts";
import { coordinatesOf, encodePoints } from "../../../src/curves/points.ts";
import { InputError } from "../../../src/gpu/errors.ts";
import {
  type KeyHeader,
  type ProvingKey,
  readProvingKey,
} from "../../../src/groth16/formats/zkey.ts";
import { HostBases } from "../../../src/groth16/pipeline/host_msm.ts";
import { HostMatrices } from "../../../src/groth16/pipeline/host_products.ts";
import { sourceOf } from "../../../src/io/sources.ts";
import { Builder, randomCircuit } from "../shapes.ts";
import { CURVE_NAMES } from "../support.ts";

function basesOf(curve: CurveName, points: Point[], damage = (_: Uint8Array) => {}) {
  const { g2, fq } = CURVES[curve];
  const parts = points.flatMap((point) => coordinatesOf(g2, point) ?? [0n, 0n, 0n, 0n]);
  const bytes = encodeIntegers(
    parts.map((x) => (x << BigInt(8 * fq.bytes)) % fq.modulus),
    fq.bytes,
  );
  damage(bytes);
  const header = { curve, variables: points.length } as KeyHeader;
  return HostBases.load({ header, b2: sourceOf(bytes) });
}

for (const curve of CURVE_NAMES) {
  const { g2, fr } = CURVES[curve];
  const times = (k: bigint) =>
    g2.Point.BASE.multiplyUnsafe((k % fr.modulus + fr.modulus) % fr.modulus);

  Deno.test(`${curve}: the host's G2 sum is right with equal, opposite and infinite points`, async () => {
    const builder = new Builder(curve);
    // Few distinct points, so that buckets are full of doublings and cancellations.
    const multiples = [-3n, -2n, -1n, 0n, 1n, 2n, 3n, 12345n].map((k) => ({ k, point: times(k) }));
    for (const length of [1, 2, 9, 300, 1500]) {
      const terms = Array.from({ length }, () => multiples[builder.random() % multiples.length]);
      const bases = await basesOf(curve, terms.map(({ point }) => point));
      for (const scalars of [terms.map(() => builder.scalar()), terms.map(() => 0n)]) {
        const expected = times(terms.reduce((sum, { k }, i) => sum + k * scalars[i], 0n));
        assertEquals(bases.sum(encodeIntegers(scalars, 32)), encodePoints(g2, [expected]));
      }
    }
  });

  Deno.test(`${curve}: a G2 point off the curve is named`, async () => {
    const damaged = basesOf(curve, [times(1n), times(2n)], (bytes) => bytes[g2.pointBytes] ^= 1);
    await assertRejects(() => damaged, InputError, "point 1 is not on the curve");
  });

  Deno.test(`${curve}: the host's products are those of the constraints`, async () => {
    const builder = randomCircuit(curve, 20);
    const matrices = await HostMatrices.load(await readProvingKey(sourceOf(builder.files(0).zkey)));
    const { a, b } = matrices.multiply(encodeIntegers(builder.values, 32), () => {});
    const [rowsA, rowsB] = [0, 1].map((matrix) =>
      builder.constraints.map((constraint) => builder.evaluate(constraint[matrix]))
    );
    // The set-up adds a row for the constant 1, and the domain has 32.
    assertEquals(a, encodeIntegers([...rowsA, 1n, ...Array(11).fill(0n)], 32));
    assertEquals(b, encodeIntegers([...rowsB, ...Array(12).fill(0n)], 32));
  });
}

Deno.test("the products pause before every 64 chunks of 16 rows", async () => {
  const header = { curve: "bn254", variables: 1, domainSize: 4096 };
  const key = { header, terms: sourceOf(new Uint8Array()) } as ProvingKey;
  let pauses = 0;
  (await HostMatrices.load(key)).multiply(new Uint8Array(32), () => pauses++);
  assertEquals(pauses, 4);
});
