import { assert, assertEquals } from "@std/assert";
import type { Coordinate, Group, Point } from "../../../src/curves/curve.ts";
import { fieldFor, limbsOf } from "../../../src/curves/field/limbs.ts";
import { groupShaders, pointsPerWorkgroup } from "../../../src/curves/msm/group_shader.ts";
import { coordinateFrom, partsOf } from "../../../src/curves/points.ts";
import type { Gpu } from "../../../src/gpu/gpu.ts";
import { kernelTest, longKernelTest } from "../../support/gpu.ts";
import {
  chunks,
  dice,
  gpuForEachField,
  GROUPS,
  limbArrays,
  mapOnDevice,
  mod,
  randomPoint,
  valueOf,
} from "../support.ts";

/** The bounds on x, y and z that point.wgsl derives. */
function boundsOf({ degree, fq }: Group) {
  return (degree === 1 ? [16n, 16n, 10n] : [25n, 25n, 25n]).map((tenths) =>
    tenths * fq.modulus / 10n
  );
}

function onKernelCurve({ Point: { Fp }, scale }: Group, { X, Y, Z }: Point) {
  const u = coordinateFrom(scale);
  return [Fp.mul(X, Fp.pow(u, 2n)), Fp.mul(Y, Fp.pow(u, 3n)), Z];
}

async function assertComplete(gpu: Gpu, host: Group) {
  const { Point: { Fp, ZERO }, degree } = host;
  const { profile } = gpu;
  const fq = fieldFor(profile, host.fq);
  const { modulus: p, radix, limbs } = fq;
  const random = dice(4);
  const bounds = boundsOf(host);
  // The representative of each part that lies furthest out on one side or the other.
  const stretched = (coordinate: Coordinate, axis: number) =>
    partsOf(coordinate).flatMap((part) => {
      const [sign, bound] = [random.pick([1n, -1n]), bounds[axis]];
      return limbsOf(fq, sign * (bound - mod(bound - sign * part * radix, p)));
    });
  const projective = (point: Point) => {
    const factor = coordinateFrom(Array.from({ length: degree }, () => random.bits(400) % p));
    return onKernelCurve(host, point).flatMap((each, axis) =>
      stretched(Fp.mul(each, factor), axis)
    );
  };
  const [a, b] = [randomPoint(host, random), randomPoint(host, random)];
  const points = [a, a.negate(), b, ZERO];
  const cases = Array.from(
    { length: 256 },
    (_, i) => [points[i & 3], points[i >> 2 & 3], points[(i >> 4) % 3]],
  );
  const rows = cases.map(([left, right, affine]) => [
    ...projective(left),
    ...projective(right),
    ...onKernelCurve(host, affine).slice(0, 2).flatMap(stretched),
  ]);
  // Paired lanes take one part of each coordinate, in a row each.
  const lanes = profile.msm.workgroupSize / pointsPerWorkgroup(profile, host);
  const [read, write] = degree === lanes ? ["from_limbs(c.each[0])", "array(to_limbs(c))"] : [
    "Coord(from_limbs(c.each[0]), from_limbs(c.each[1]))",
    "array(to_limbs(c.re), to_limbs(c.im))",
  ];
  const code = `#include "point_double.wgsl"
      ${limbArrays(fq)}
      struct Parts { each: array<Limbs, ${degree / lanes}> }
      struct Input { c: array<Parts, 8> }
      struct Output { points: array<array<Parts, 3>, 3> }
      fn take(c: Parts) -> Coord { return ${read}; }
      fn give(c: Coord) -> Parts { return Parts(${write}); }
      fn give_point(p: Point) -> array<Parts, 3> { return array(give(p.x), give(p.y), give(p.z)); }
      fn transform(i: Input, lane: u32) -> Output {
        _ = take_part(lane);
        let left = Point(take(i.c[0]), take(i.c[1]), take(i.c[2]));
        let sum = point_add(left, Point(take(i.c[3]), take(i.c[4]), take(i.c[5])));
        let mixed = point_add_affine(left, Affine(take(i.c[6]), take(i.c[7])));
        return Output(array(give_point(sum), give_point(mixed), give_point(point_double(left))));
      }`;
  const shares = rows.flatMap((row) =>
    Array.from(
      { length: lanes },
      (_, lane) => row.filter((_, i) => Math.floor(i / limbs) % lanes === lane),
    )
  );
  const outputs = chunks(
    await mapOnDevice(
      gpu,
      { name: "sums", code, includes: groupShaders(profile, host, "ordinary") },
      { rows: shares, outputWords: 9 * degree / lanes * limbs },
    ),
    lanes,
  ).map((shares) =>
    chunks(shares[0], limbs).flatMap((_, i) =>
      shares.flatMap((each) => each.slice(i * limbs, (i + 1) * limbs))
    )
  );

  cases.forEach(([left, ...addends], i) => {
    const parts = chunks(outputs[i], limbs).map((each) => valueOf(fq, each));
    const boundAt = (j: number) => bounds[Math.floor(j / degree) % 3];
    assert(parts.every((part, j) => -boundAt(j) < part && part < boundAt(j)));
    const sums = chunks(
      chunks(parts.map((part) => mod(part, p)), degree).map(coordinateFrom),
      3,
    );
    sums.forEach(([x, y, z], j) => {
      const [X, Y, Z] = onKernelCurve(host, left.add(addends[j] ?? left));
      assert(!Fp.is0(y));
      assertEquals(
        [Fp.mul(x, Y), Fp.mul(z, Y)],
        [Fp.mul(X, y), Fp.mul(Z, y)],
        `case ${i}, sum ${j}`,
      );
    });
  });
}

for (const { title, host } of GROUPS) {
  kernelTest(`${title}: the kernels' curve is isomorphic to the standard one`, () => {
    const { Fp } = host.Point;
    const b = Fp.mul(host.Point.CURVE().b, Fp.pow(coordinateFrom(host.scale), 6n));
    assertEquals(partsOf(Fp.mul(b, 3n)), host.b3.map(BigInt));
  });

  (title === "bn254 g1" ? kernelTest : longKernelTest)(
    `${title}: addition and doubling are complete, with coordinates at their bound`,
    async () => {
      for (const gpu of await gpuForEachField()) await assertComplete(gpu, host);
    },
  );
}
