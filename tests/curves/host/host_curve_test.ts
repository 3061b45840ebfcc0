/** mcl beside noble. Both curves are in use at once throughout. */
import { assert, assertEquals, assertThrows } from "@std/assert";
import { encodeIntegers } from "../../../src/curves/bytes.ts";
import { CURVES, type Group, type Point } from "../../../src/curves/curve.ts";
import { BN254_SEED } from "../../../src/curves/host/bn254_groups.ts";
import { HostCurve } from "../../../src/curves/host/host_curve.ts";
import { decodeSum, joinSum } from "../../../src/curves/msm/sum.ts";
import { coordinateFrom, coordinatesOf, partsOf } from "../../../src/curves/points.ts";
import { bls12_381, bn254 } from "../../../src/deps/noble.ts";
import { bytesOf } from "../../../src/gpu/buffer.ts";
import { joinBytes } from "../../../src/io/sources.ts";
import { dice, mod } from "../support.ts";
import { anyPoint, type Dice, GROUPS, member, scalarOf, times, torsionPoints } from "./points.ts";

/** As the kernels leave a point: on their own curve, and times any factor. */
function slotOf({ Point: { Fp }, fq, degree, scale }: Group, point: Point, roll: Dice) {
  const u = coordinateFrom(scale);
  const factor = coordinateFrom(Array.from({ length: degree }, () => roll.bits(400) % fq.modulus));
  const scaled = [Fp.mul(point.X, Fp.sqr(u)), Fp.mul(point.Y, Fp.pow(u, 3n)), point.Z];
  return encodeIntegers(scaled.flatMap((each) => partsOf(Fp.mul(each, factor))), fq.bytes);
}

for (const { curve, group } of GROUPS) {
  const { title, Point: { ZERO }, fq, fr, degree } = group;
  const host = HostCurve.of(curve)[group.name];
  const lift = (point: Point) => host.from(coordinatesOf(group, point));
  const assertSame = (found: ReturnType<typeof lift>, expected: Point) =>
    assertEquals(host.coordinatesOf(found), coordinatesOf(group, expected));

  Deno.test(`${title}: the host adds and multiplies as noble does`, () => {
    const roll = dice(1);
    const [p, q] = [member(group, roll), member(group, roll)];
    const points = [ZERO, p, p.negate(), p.double(), q];
    for (const a of points) {
      for (const b of points) assertSame(host.add(lift(a), lift(b)), a.add(b));
    }
    const edges = [0n, 1n, 2n, fr.modulus - 1n, 1n << 127n, 1n << 253n];
    for (const scalar of [...edges, scalarOf(group, roll)]) {
      for (const a of [ZERO, p]) {
        assertSame(host.multiply(lift(a), scalar), times(group, a, scalar));
      }
    }
  });

  Deno.test(`${title}: sums of any length, with repeated and opposite points, are noble's`, () => {
    const roll = dice(2);
    const base = member(group, roll);
    const logarithms = [0n, 1n, -1n, 2n, -2n, scalarOf(group, roll)].map((k) => mod(k, fr.modulus));
    const points = logarithms.map((k) => lift(times(group, base, k)));
    const shared = scalarOf(group, roll);
    // mcl changes its method with the length, and the longest here takes two calls.
    for (const length of [0, 1, 2, 3, 17, 40, 300, ...degree === 1 ? [7000] : []]) {
      const picks = Array.from({ length }, () => roll.below(points.length));
      const scalars = picks.map(() =>
        roll.pick([
          0n,
          1n,
          255n,
          fr.modulus - 1n,
          shared,
          shared,
          scalarOf(group, roll),
          roll.bits(64),
        ])
      );
      const total = picks.reduce((sum, pick, i) => sum + logarithms[pick] * scalars[i], 0n);
      const found = host.sum(picks.map((pick) => points[pick]), scalars);
      assertSame(found, times(group, base, total % fr.modulus));
    }
    assertSame(host.sum(points.slice(1, 3), [shared, shared]), ZERO);
  });

  Deno.test(`${title}: only the subgroup passes, whatever order a stray part has`, () => {
    const roll = dice(3);
    const strays = torsionPoints(group, roll);
    const points = [
      ...[0, 1, 2].flatMap(() => [member(group, roll), anyPoint(group, roll)]),
      ...strays,
      ...strays.map((stray) => stray.add(member(group, roll))),
    ];
    for (const point of points) {
      assert(host.isOnCurve(lift(point)));
      assertEquals(host.isInSubgroup(lift(point)), times(group, point, fr.modulus).is0());
      const parts = coordinatesOf(group, point)!;
      const at = roll.below(parts.length);
      assert(!host.isOnCurve(host.from(parts.with(at, (parts[at] + 1n) % fq.modulus))));
    }
  });

  Deno.test(`${title}: the device's sums are joined as noble joins them`, () => {
    const roll = dice(4);
    const p = member(group, roll);
    const slice = (bits: number, points: Point[]) => [
      bytesOf(Uint32Array.of(points.length, bits)),
      ...points.map((point) => slotOf(group, point, roll)),
    ];
    const { buffer } = joinBytes([
      ...slice(0, []),
      ...slice(1, [p.double(), p]),
      ...slice(1, [p.double().negate(), p]),
      ...slice(60, [p, ZERO, p, ZERO]),
    ]);
    const expected = times(group, p, 5n + (1n << 120n));
    assertSame(joinSum(group, buffer, host), expected);
    assert(decodeSum(group, buffer).equals(expected));

    const slot = slotOf(group, p, roll);
    const size = degree * fq.bytes;
    const damaged = [0, 1, 2].map((i) => slot.slice().fill(255, i * size, i * size + fq.bytes));
    for (const bad of [...damaged, slot.slice().fill(0, size, 2 * size)]) {
      const { buffer } = joinBytes([bytesOf(Uint32Array.of(1, 1)), bad]);
      assertThrows(() => joinSum(group, buffer, host), RangeError);
    }
  });
}

Deno.test("bn254 G2: the map that tests for the subgroup has no other kernel", () => {
  const { fq: { modulus: q }, fr: { modulus: r }, g2 } = CURVES.bn254;
  const [x, trace] = [BN254_SEED, q + 1n - r];
  // With ψ² = trace·ψ − q, the map is a + bψ, whose degree is a multiple of its kernel's size.
  const [a, b] = [-2n * x, x, x, x + 1n].reduce(
    ([a, b], coefficient) => [coefficient - q * b, a + trace * b],
    [0n, 0n],
  );
  const gcd = (m: bigint, n: bigint): bigint => n === 0n ? m : gcd(n, m % n);
  assertEquals((a + b * q) % r, 0n);
  assertEquals(gcd(a * a + a * b * trace + b * b * q, r * g2.Point.CURVE().h), r);
});

for (const [curve, noble] of [[CURVES.bn254, bn254], [CURVES["bls12-381"], bls12_381]] as const) {
  const host = HostCurve.of(curve);

  Deno.test(`${curve.name}: a pairing has noble's value`, () => {
    const roll = dice(5);
    const [p, q] = [member(curve.g1, roll), member(curve.g2, roll)];
    const { c0, c1 } = noble.pairing(p as never, q as never);
    const [hostP, hostQ] = [
      host.g1.from(coordinatesOf(curve.g1, p)),
      host.g2.from(coordinatesOf(curve.g2, q)),
    ];
    const expected = [c0, c1].flatMap((half) => [half.c0, half.c1, half.c2]).flatMap(partsOf);
    assertEquals(host.pair(hostP, hostQ), expected);
    const one = expected.map((_, i) => BigInt(i === 0));
    assertEquals([host.pair(host.g1.zero, hostQ), host.pair(hostP, host.g2.zero)], [one, one]);
  });
}
