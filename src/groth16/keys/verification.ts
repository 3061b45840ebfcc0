/** Checks that a key is a circuit's first key, times the contributions that it lists. */
import { SCALAR_BYTES } from "../../curves/bytes.ts";
import { type Point, rootOfUnity } from "../../curves/curve.ts";
import { Ntt } from "../../curves/ntt/ntt.ts";
import { coordinatesOf } from "../../curves/points.ts";
import { slicesOf } from "../../gpu/buffer.ts";
import { InputError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Step } from "./call.ts";
import { POINTS_PER_MSM, randomScalars, sumOf } from "./device/random_sums.ts";
import { HASH_BYTES } from "./formats/contributions.ts";
import { type KeyFile, SECTION } from "./formats/key_file.ts";
import type { PointRange, Ptau } from "./formats/ptau.ts";
import { sameBytes } from "./host/hash.ts";
import { HostPairing, type Pair } from "./host/points.ts";
import { type Contribution, followHistory } from "./key_history.ts";
import type { InitialKey, KeySection } from "./setup/initial_key.ts";

/** Ends the verification with a verdict, where any other error ends it with none. */
export class Invalid extends Error {}

/** Bad input in the key that is being checked is a fault of that key. */
export async function blamingKey<T>(action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    throw error instanceof InputError ? new Invalid(error.message) : error;
  }
}

const CONTENTS: Readonly<Record<number, string>> = {
  3: "the verifier's points",
  4: "the matrices",
  5: "the A points",
  6: "the B points in G1",
  7: "the B points in G2",
};
const ANOTHER_CIRCUIT = "Was it made for another version of the circuit, or from another .ptau?";

export class Verification {
  readonly #host: HostPairing;

  constructor(readonly gpu: Gpu, readonly key: KeyFile, readonly step: Step) {
    this.#host = new HostPairing(key.header.curve);
  }

  async against(initial: InitialKey, ptau: Ptau): Promise<readonly Contribution[]> {
    const { key, step } = this;
    const { g1, g2 } = this.#host;
    this.#requireSameHeader(initial);
    const history = await blamingKey(() =>
      followHistory(this.#host, key, { step, verifying: true })
    );
    const delta = await blamingKey(() =>
      g2.decode(key.header.points.delta2, `${key.name}: δ in G2`)
    );
    if (
      !sameBytes(key.header.points.delta1, g1.stored(history.delta)) ||
      !this.#host.sameRatio([g1.generator, history.delta], [g2.generator, delta])
    ) throw this.#fault("its δ is not the one that its contributions lead to");
    const deltas = [delta, g2.decode(initial.header.points.delta2, "δ of the first key")] as const;
    for await (const section of initial.sections(this.gpu, step)) {
      if (section.id === SECTION.c) await this.#checkC(section, deltas);
      else if (section.id === SECTION.contributions) await this.#checkHash(section);
      else if (section.id !== SECTION.h) await this.#compare(section);
    }
    await this.#checkH(ptau, deltas);
    return history.contributions;
  }

  #fault(reason: string): Invalid {
    return new Invalid(`${this.key.name}: ${reason}`);
  }

  #requireSameHeader({ header: expected }: InitialKey): void {
    const { header } = this.key;
    if (header.curve !== expected.curve) {
      throw this.#fault(
        `it is for ${header.curve.name}, and the circuit for ${expected.curve.name}`,
      );
    }
    const counts = { variables: "wires", publicCount: "public signals", domainSize: "rows" };
    for (const [count, noun] of Object.entries(counts) as [keyof typeof counts, string][]) {
      if (header[count] === expected[count]) continue;
      throw this.#fault(`it has ${header[count]} ${noun}, and the circuit ${expected[count]}`);
    }
    for (const name of ["alpha1", "beta1", "beta2", "gamma2"] as const) {
      if (sameBytes(header.points[name], expected.points[name])) continue;
      throw this.#fault(
        `its point ${name} is not the first key's. Was it made from another .ptau?`,
      );
    }
  }

  async #compare({ id, size, pieces }: KeySection): Promise<void> {
    const own = this.key.section(id);
    const differs = this.#fault(
      `${CONTENTS[id]} (section ${id}) are not the circuit's. ${ANOTHER_CIRCUIT}`,
    );
    if (own.size !== size) throw differs;
    let at = 0;
    for await (const piece of pieces) {
      if (!sameBytes(piece, await own.read(at, piece.length))) throw differs;
      await this.step(`comparing section ${id}`, at += piece.length, size);
    }
  }

  async #checkHash({ pieces }: KeySection): Promise<void> {
    for await (const piece of pieces) {
      if (sameBytes(piece.subarray(0, HASH_BYTES), this.key.circuitHash)) return;
      throw this.#fault(`its circuit's hash is not that of this circuit. ${ANOTHER_CIRCUIT}`);
    }
  }

  /** Σ scalar·point over the points from `first` on. */
  async #sum(range: PointRange, first: number, scalars: Uint8Array): Promise<Point> {
    const points = await range.read(first, scalars.length / SCALAR_BYTES);
    const nameOf = (index: number): string => range.nameOf(first + index);
    const sum = (): Promise<Point> => sumOf(this.gpu, range.group, { points, scalars, nameOf });
    return await (range === this.key.c || range === this.key.h ? blamingKey(sum) : sum());
  }

  /** Whether the second sum is the first one divided by what the contributions multiplied δ by. */
  #isOverDelta(sums: readonly Point[], deltas: Pair): boolean {
    const { group, on } = this.#host.g1;
    const [initial, own] = sums.map((sum) => on.from(coordinatesOf(group, sum)));
    return this.#host.sameRatio([initial, own], deltas);
  }

  async #checkC({ pieces }: KeySection, deltas: Pair): Promise<void> {
    const { c, c: { group } } = this.key;
    let [first, initial, own] = [0, group.Point.ZERO, group.Point.ZERO];
    for await (const points of pieces) {
      const count = points.length / group.pointBytes;
      const scalars = randomScalars(count);
      const nameOf = (index: number): string => `the first key's point ${first + index} of C`;
      initial = initial.add(await sumOf(this.gpu, group, { points, scalars, nameOf }));
      own = own.add(await this.#sum(c, first, scalars));
      await this.step("checking the C points", first += count, c.count);
    }
    if (c.count === 0 || this.#isOverDelta([initial, own], deltas)) return;
    throw this.#fault(`the C points (section 8) are not the circuit's over δ. ${ANOTHER_CIRCUIT}`);
  }

  /**
   * For a random q of degree n − 2, the H points must give q(τ)·(τ^n − 1) over δ. They cannot be
   * compared one by one, since a key that has been through bellman's format has others that do as well.
   */
  async #checkH(ptau: Ptau, deltas: Pair): Promise<void> {
    const { h, header: { curve, domainSize: size } } = this.key;
    const powers = await ptau.powers("tauG1", 2 * size - 1);
    const q = randomScalars(size).fill(0, -SCALAR_BYTES);
    // H is the basis at the odd powers of a root of order 2n. There x^n − 1 is −2, and 0 at the even.
    using ntt = await Ntt.create(this.gpu, {
      curve: curve.name,
      size,
      coset: rootOfUnity(curve.fr, 2 * size),
    });
    const values = await ntt.run(q);
    let [expected, own] = [h.group.Point.ZERO, h.group.Point.ZERO];
    for (const { first, count } of slicesOf(size, POINTS_PER_MSM)) {
      await this.step("checking the H points", first, size);
      const part = (scalars: Uint8Array, end: number): Uint8Array =>
        scalars.subarray(first * SCALAR_BYTES, Math.min(first + count, end) * SCALAR_BYTES);
      expected = expected.add(await this.#sum(powers, size + first, part(q, size - 1)))
        .subtract(await this.#sum(powers, first, part(q, size - 1)));
      own = own.add(await this.#sum(h, first, part(values, size)));
    }
    if (this.#isOverDelta([expected, own.double().negate()], deltas)) return;
    throw this.#fault(
      expected.is0()
        ? `${ptau.source.name} has had no contribution, so its τ is 1`
        : "the H points (section 9) are not those of the .ptau over δ",
    );
  }
}
