/**
 * A Groth16 set-up FOR TESTS AND BENCHMARKS ONLY: its secrets are written below, so anyone can forge
 * proofs. Knowing them, it makes each point by one multiplication and needs no powers-of-tau file.
 */
import { encodeIntegers, writeInteger } from "../../../src/curves/bytes.ts";
import { type Curve, CURVES, rootOfUnity } from "../../../src/curves/curve.ts";
import type { ConstraintSystem } from "./constraints.ts";
import { joinBytes } from "../../../src/io/sources.ts";
import { packSections, words } from "./files.ts";
import { generatorTimes } from "./fixed_base.ts";

/** τ, α, β, γ and δ. */
export const SECRETS = [3n, 5n, 7n, 11n, 13n].map((base) => base ** 201n);

/** At τ, the Lagrange polynomials of a domain of `size` whose indices are `first`, `first + step`, … */
export function lagrange({ fr, g1 }: Curve, tau: bigint, { size = 1, first = 0n, step = 1n }) {
  const { Fn } = g1.Point;
  const root = rootOfUnity(fr, size);
  const [points, ratio] = [[Fn.pow(root, first)], Fn.pow(root, step)];
  while (points.length < size / Number(step)) points.push(Fn.mul(points.at(-1)!, ratio));
  const scale = Fn.div(Fn.sub(Fn.pow(tau, BigInt(size)), 1n), BigInt(size));
  return Fn.invertBatch(points.map((point) => Fn.sub(tau, point)))
    .map((inverse, i) => Fn.mul(Fn.mul(scale, points[i]), inverse));
}

function termsSection(rows: ConstraintSystem["constraints"], order: bigint) {
  const count = rows.reduce((sum, [a, b]) => sum + a.length + b.length, 0);
  const bytes = new Uint8Array(4 + 44 * count);
  const view = new Uint32Array(bytes.buffer);
  const scale = (1n << 512n) % order;
  view[0] = count;
  let at = 4;
  rows.forEach((constraint, row) => {
    for (const matrix of [0, 1]) {
      for (const [signal, coefficient] of constraint[matrix]) {
        view.set([matrix, row, signal], at / 4);
        writeInteger(
          bytes.subarray(at + 12, at += 44),
          (coefficient * scale % order + order) % order,
        );
      }
    }
  });
  return bytes;
}

/** The `.zkey` that snarkjs would make from the same secrets, without its record of contributions. */
export function trapdoorKey(
  { curve: name, variables, publicCount, constraints }: ConstraintSystem,
  secrets = SECRETS,
) {
  const curve = CURVES[name];
  const { fq, fr, g1, g2 } = curve;
  const { Fn } = g1.Point;
  const [tau, alpha, beta, gamma, delta] = secrets.map((secret) => Fn.create(secret));
  // snarkjs adds a row for each public signal, which makes their polynomials independent.
  const rows = constraints.concat(
    Array.from({ length: publicCount + 1 }, (_, signal) => [[[signal, 1n]], [], []] as const),
  );
  const size = 2 ** Math.ceil(Math.log2(rows.length));
  const basis = lagrange(curve, tau, { size });
  const [u, v, w] = [0, 1, 2].map((matrix) => {
    const sums = Array<bigint>(variables).fill(0n);
    rows.forEach((row, i) => row[matrix].forEach(([signal, k]) => sums[signal] += k * basis[i]));
    return sums.map((sum) => Fn.create(sum));
  });
  const mixed = u.map((_, i) => Fn.create(beta * u[i] + alpha * v[i] + w[i]));
  const over = (divisor: bigint, values: bigint[]) => {
    const inverse = Fn.inv(divisor);
    return values.map((value) => Fn.mul(value, inverse));
  };

  const [inG1, inG2] = [generatorTimes(g1, 3 * variables + size), generatorTimes(g2, variables)];
  const fields = [fq, fr].flatMap((
    { bytes, modulus },
  ) => [words(bytes), encodeIntegers([modulus], bytes)]);
  const points = [inG1([alpha, beta]), inG2([beta, gamma]), inG1([delta]), inG2([delta])];
  return packSections("zkey", [
    [1, words(1)],
    [2, joinBytes([...fields, words(variables, publicCount, size), ...points])],
    [3, inG1(over(gamma, mixed.slice(0, publicCount + 1)))],
    [4, termsSection(rows, fr.modulus)],
    [5, inG1(u)],
    [6, inG1(v)],
    [7, inG2(v)],
    [8, inG1(over(delta, mixed.slice(publicCount + 1)))],
    [9, inG1(over(delta, lagrange(curve, tau, { size: 2 * size, first: 1n, step: 2n })))],
    [10, new Uint8Array(68)],
  ]);
}
