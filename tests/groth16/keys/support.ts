/** Powers of tau whose secrets are known, made on the host, and what else the tests of keys share. */
import { encodeIntegers } from "../../../src/curves/bytes.ts";
import { type CurveName, CURVES } from "../../../src/curves/curve.ts";
import type { Gpu } from "../../../src/gpu/gpu.ts";
import { MemoryFile, type OutputFile } from "../../../src/groth16/keys/mod.ts";
import { joinBytes } from "../../../src/io/sources.ts";
import { packSections, type Section, words } from "../setup/files.ts";
import { generatorTimes } from "../setup/fixed_base.ts";
import { lagrange, SECRETS } from "../setup/trapdoor_key.ts";
import { Builder } from "../shapes.ts";

export function ptauHeader(name: CurveName, power: number) {
  const { fq } = CURVES[name];
  return joinBytes([words(fq.bytes), encodeIntegers([fq.modulus], fq.bytes), words(power, power)]);
}

/**
 * With the secrets of trapdoor_key.ts. Its largest basis for τ is exact, as in a file that was cut from
 * a larger one, unless `asPrepared`: the transform of a whole file lacks the last power.
 */
export function knownPowers(name: CurveName, power: number, { asPrepared = false } = {}) {
  const curve = CURVES[name];
  const [{ Fn }, size] = [curve.g1.Point, 2 ** power];
  const [tau, alpha, beta] = SECRETS.map((secret) => Fn.create(secret));
  const [inG1, inG2] = [generatorTimes(curve.g1, 12 * size), generatorTimes(curve.g2, 3 * size)];
  const times = (factor: bigint, values: bigint[]) => values.map((value) => Fn.mul(value, factor));
  const powers = [1n];
  while (powers.length < 2 * size) powers.push(Fn.mul(powers.at(-1)!, tau));
  const bases = Array.from({ length: power + 1 }, (_, i) => lagrange(curve, tau, { size: 2 ** i }))
    .flat();
  // The last power's share of L_i is ω^i·τ^(2n − 1)/2n, and ω^i/2n is L_i(0)·ω^i.
  const root = Fn.pow(5n, (Fn.ORDER - 1n) / BigInt(2 * size));
  const largest = lagrange(curve, tau, { size: 2 * size }).map((value, i) =>
    asPrepared
      ? Fn.sub(value, Fn.div(Fn.mul(Fn.pow(root, BigInt(i)), powers.at(-1)!), BigInt(2 * size)))
      : value
  );
  const sections: Section[] = [
    [1, ptauHeader(name, power)],
    [2, inG1(powers.slice(0, -1))],
    [3, inG2(powers.slice(0, size))],
    [4, inG1(times(alpha, powers.slice(0, size)))],
    [5, inG1(times(beta, powers.slice(0, size)))],
    [6, inG2([beta])],
    [7, words(0)],
    [12, inG1([...bases, ...largest])],
    [13, inG2(bases)],
    [14, inG1(times(alpha, bases))],
    [15, inG1(times(beta, bases))],
  ];
  return {
    unprepared: packSections("ptau", sections.slice(0, 7)),
    prepared: packSections("ptau", sections),
  };
}

/** Every length of coefficient, rows that repeat or cancel, a long column, and wires that nothing uses. */
export function awkwardCircuit(curve: CurveName, constraints: number, longestRow = 6) {
  const builder = new Builder(curve);
  const { order } = builder;
  for (let i = 0; i < 12; i++) builder.signal();
  const edges = [
    2n,
    7n,
    8n,
    2n ** 15n,
    2n ** 31n - 1n,
    2n ** 62n - 1n,
    2n ** 62n,
    2n ** 127n,
    order >> 1n,
  ];
  builder.product(edges.map((k, i) => [i, k]), edges.map((k, i) => [i + 1, order - k]));
  builder.product([[3, 5n], [3, order - 5n], [4, order + 2n]], [[5, 0n], [0, 2n ** 256n - 1n]]);
  while (builder.constraints.length < constraints) {
    const row = [
      [0, builder.scalar()] as const,
      ...builder.combination(builder.random() % longestRow),
    ];
    const negated = row.map(([wire, k]) => [wire, (order - k) % order] as const);
    builder.product(negated, row).product(builder.combination(builder.random() % 2), row);
  }
  builder.signal();
  return {
    curve,
    variables: builder.values.length,
    publicCount: 2,
    constraints: builder.constraints,
  };
}

/** The same device and kernels, with batches of a few hundred points. */
export function withSmallBatches(gpu: Gpu) {
  const profile = { ...gpu.profile, msm: { ...gpu.profile.msm, additionsPerSubmission: 2 ** 14 } };
  return new Proxy(gpu, {
    get(target, key) {
      const value = key === "profile" ? profile : Reflect.get(target, key);
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}

export async function written(write: (output: OutputFile) => Promise<unknown>) {
  const output = new MemoryFile();
  await write(output);
  return await output.read();
}
