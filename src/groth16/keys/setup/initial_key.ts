/**
 * The key of a circuit before any contribution, with γ = δ = 1 (Groth, eprint 2016/260, section 3.2).
 * With L the Lagrange basis at τ, a wire's point of A is Σ A[row][wire]·L[row], and likewise for B.
 * Its point of C, or of IC if it is public, is β·A + α·B + C.
 */
import type { Group } from "../../../curves/curve.ts";
import { coordinatesOf } from "../../../curves/points.ts";
import { InputError, requireInteger } from "../../../gpu/errors.ts";
import type { Gpu } from "../../../gpu/gpu.ts";
import { within } from "../../../io/input_errors.ts";
import { joinBytes, type NamedFile, sourceOf } from "../../../io/sources.ts";
import { curveOfOrder } from "../../formats/curve_names.ts";
import { pointDecoder } from "../../formats/key_points.ts";
import { type ConstraintSystem, readConstraintSystem } from "../../formats/r1cs.ts";
import { MAX_PUBLIC_SIGNALS, MAX_VARIABLES, TERM_BYTES } from "../../formats/zkey.ts";
import type { Step } from "../call.ts";
import { converted } from "../device/convert.ts";
import type { GroupDevice } from "../device/group_device.ts";
import { openGroup } from "../device/open.ts";
import { type FullHeader, HEADER_POINTS, SECTION } from "../formats/key_file.ts";
import { wordBytes } from "../formats/output.ts";
import { copyPoint, storedPoint, uncompressedPoint } from "../formats/points.ts";
import { PointRange, type Ptau, type Series } from "../formats/ptau.ts";
import { Hash } from "../host/hash.ts";
import { columnSums } from "./column_sums.ts";
import { A, B, C, Matrices } from "./matrices.ts";
import { quotientPoints } from "./quotient_hash.ts";

/** A section of a key, which must be read to its end before the next is asked for. */
export interface KeySection {
  readonly id: number;
  readonly size: number;
  readonly pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

export interface InitialKey {
  readonly header: FullHeader;
  /** Those after the header. The contributions, which start with the circuit's hash, come last. */
  sections(gpu: Gpu, step: Step): AsyncIterable<KeySection>;
}

const TERMS_AT_ONCE = 1 << 16;
/** Terms share their tables and their doublings, so this many cost about as much as one alone. */
const TERMS_PER_MULTIPLICATION = 4;

/** The sizes of the key, if this `.ptau` can make it. */
async function sizesOf(
  system: ConstraintSystem,
  name: string,
  ptau: Ptau,
): Promise<Omit<FullHeader, "points">> {
  const { prime, wires, outputs, publicInputs, constraints } = system.header;
  const publicCount = outputs + publicInputs;
  const rows = constraints + publicCount + 1;
  const power = Math.max(1, Math.ceil(Math.log2(rows)));
  const curve = await within(name, () => {
    if (system.customGates) {
      throw new InputError("the circuit has custom gates, which Groth16 cannot prove");
    }
    requireInteger("the number of wires", wires, [1, MAX_VARIABLES]);
    requireInteger("the number of public signals", publicCount, [0, MAX_PUBLIC_SIGNALS]);
    requireInteger("the number of constraints and public signals", rows - 1, [
      0,
      MAX_VARIABLES - 1,
    ]);
    return curveOfOrder(prime);
  });
  if (curve !== ptau.curve) {
    throw ptau.refusal(
      `it is for ${ptau.curve.name}, but ${name} is for ${curve.name}. ` +
        "Use powers of tau for that curve, or compile the circuit with another --prime",
    );
  }
  if (power > ptau.power) {
    throw ptau.refusal(
      `its power is ${ptau.power}, which is too small for the ${constraints} constraints and ` +
        `${publicCount} public signals of ${name}. Use a .ptau of power ${power} or more`,
    );
  }
  if (!ptau.prepared) {
    throw ptau.refusal(
      "it has not been prepared for a circuit. Run `powersoftau prepare phase2` on it first",
    );
  }
  return { curve, variables: wires, publicCount, domainSize: 2 ** power };
}

/** Every second point of the basis for twice the domain: the prover's quotient is known at those. */
async function* oddPoints(
  device: GroupDevice,
  basis: PointRange,
  step: Step,
): AsyncGenerator<Uint8Array> {
  for await (const { stored, end } of converted(device, basis)) {
    const odd = new Uint8Array(stored.length / 2);
    const copy = copyPoint(basis.group, stored, odd);
    for (let i = 0; i * basis.group.pointBytes < odd.length; i++) copy(2 * i + 1, i);
    yield odd;
    await step("copying the H points", end, basis.count);
  }
}

function bigEndian(count: number): Uint8Array {
  return wordBytes(count).reverse();
}

/** Checks that the files go together, and reads no more than their headers. */
export async function initialKey(r1cs: NamedFile, ptau: Ptau): Promise<InitialKey> {
  const system = await within(r1cs.name, () => readConstraintSystem(r1cs.file));
  const sizes = await sizesOf(system, r1cs.name, ptau);
  const { curve, curve: { g1, g2 }, publicCount, domainSize } = sizes;
  const [tau1, tau2, alpha, beta, doubled] = await Promise.all([
    ...(["tauG1", "tauG2", "alphaTauG1", "betaTauG1"] as const).map((series) =>
      ptau.lagrange(series, domainSize)
    ),
    ptau.lagrange("tauG1", 2 * domainSize),
  ]);
  const first = async (series: Series): Promise<Uint8Array> =>
    await (await ptau.powers(series, 1)).read(0, 1);
  const one = (group: Group): Uint8Array =>
    storedPoint(group, coordinatesOf(group, group.Point.BASE));
  const points = {
    alpha1: await first("alphaTauG1"),
    beta1: await first("betaTauG1"),
    beta2: await first("betaG2"),
    gamma2: one(g2),
    delta1: one(g1),
    delta2: one(g2),
  };
  const hashedHeader = HEADER_POINTS.map((name) => {
    const group = name.endsWith("1") ? g1 : g2;
    const point = pointDecoder(group)(points[name], `${ptau.source.name}: ${name.slice(0, -1)}`);
    return uncompressedPoint(group, coordinatesOf(group, point));
  });

  async function* sections(gpu: Gpu, step: Step): AsyncGenerator<KeySection> {
    const hash = new Hash().update(joinBytes(hashedHeader));
    const hashed = (id: number, device: GroupDevice, sums: Uint8Array): KeySection => {
      const range = new PointRange(device.group, sourceOf(sums), () => "a sum from the device");
      async function* pieces(): AsyncGenerator<Uint8Array> {
        hash.update(bigEndian(range.count));
        for await (const { stored, hashed, end } of converted(device, range)) {
          hash.update(hashed);
          yield stored;
          await step(`hashing section ${id}`, end, range.count);
        }
      }
      return { id, size: sums.length, pieces: pieces() };
    };
    const matrices = await within(r1cs.name, () => Matrices.read(system, curve.fr, step));
    const sum = (
      device: GroupDevice,
      name: string,
      ...bases: [number, PointRange][]
    ): Promise<Uint8Array> =>
      columnSums(device, matrices, { stage: `making the ${name}`, bases: new Map(bases), step });
    const { counts, products } = matrices;
    const terms = counts[A] + counts[B];
    await within(
      r1cs.name,
      () => requireInteger("the number of terms in A and B", terms, [0, 2 ** 32 - 1]),
    );
    function* storedTerms(): Generator<Uint8Array> {
      yield wordBytes(terms);
      yield* matrices.stored(TERMS_AT_ONCE);
    }
    yield { id: SECTION.matrices, size: 4 + terms * TERM_BYTES, pieces: storedTerms() };

    await step("compiling the kernels", 0, 2);
    using inG1 = await openGroup(
      gpu,
      g1,
      (2 * (products[A] + products[B]) + products[C]) / TERMS_PER_MULTIPLICATION,
    );
    {
      const all = await sum(inG1, "C points", [A, beta], [B, alpha], [C, tau1]);
      const publicBytes = (publicCount + 1) * g1.pointBytes;
      yield hashed(SECTION.ic, inG1, all.subarray(0, publicBytes));
      yield {
        id: SECTION.h,
        size: domainSize * g1.pointBytes,
        pieces: oddPoints(inG1, doubled, step),
      };
      hash.update(bigEndian(domainSize - 1));
      for await (const bytes of quotientPoints(inG1, { ptau, domainSize, step })) {
        hash.update(bytes);
      }
      yield hashed(SECTION.c, inG1, all.subarray(publicBytes));
    }
    yield hashed(SECTION.a, inG1, await sum(inG1, "A points", [A, tau1]));
    yield hashed(SECTION.b1, inG1, await sum(inG1, "B points in G1", [B, tau1]));

    await step("compiling the kernels", 1, 2);
    using inG2 = await openGroup(gpu, g2, products[B] / TERMS_PER_MULTIPLICATION);
    yield hashed(SECTION.b2, inG2, await sum(inG2, "B points in G2", [B, tau2]));
    const noContributions = joinBytes([hash.digest(), wordBytes(0)]);
    yield { id: SECTION.contributions, size: noContributions.length, pieces: [noContributions] };
  }
  return { header: { ...sizes, points }, sections };
}
