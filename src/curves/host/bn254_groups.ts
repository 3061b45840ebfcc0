/** BN254's groups, with subgroup tests that are cheaper than mcl's product by the order. */
import { HostGroup, type HostPoint } from "./host_group.ts";
import { joined } from "./mcl.ts";

/** The number x from which the curve's moduli are made. */
export const BN254_SEED = 0x44e992b44a6909f1n;

/** (9 + i)^((q − 1)/3) and (9 + i)^((q − 1)/2). */
const PSI_FACTORS = [
  0x2fb347984f7911f74c0bec3cf559b143b78cc310c2c3330c99e39557176f553dn,
  0x16c9e55061ebae204ba4cc8bd75a079432ae2a1d0b7c9dce1665d51c640fcba2n,
  0x63cf305489af5dcdc5ec698b6e2f9b9dbaae0eda9c95998dc54014671a0135an,
  0x7c03cbcac41049a0704b5a7ec796f2b21807dc98fa25bd282d37f632623b0e3n,
];

export class Bn254G1 extends HostGroup {
  /** The subgroup is the whole curve. */
  override isInSubgroup(): boolean {
    return true;
  }
}

export class Bn254G2 extends HostGroup {
  readonly #psiFactors = this.field.split(this.field.from(PSI_FACTORS));

  /**
   * Whether (x + 1)·P + ψ(x·P) + ψ²(x·P) = ψ³(2x·P), which takes 62 doublings for mcl's 253.
   *
   * On the subgroup ψ multiplies by q, and x + 1 + xq + xq² − 2xq³ is a multiple of the order. No
   * other point passes, because the degree of that map is prime to the cofactor. The tests work
   * both facts out.
   */
  override isInSubgroup(point: HostPoint): boolean {
    // mcl's own product assumes what is to be shown.
    let multiple = this.zero;
    for (const bit of BN254_SEED.toString(2)) {
      multiple = this.double(multiple);
      if (bit === "1") multiple = this.add(multiple, point);
    }
    const once = this.#psi(multiple);
    const twice = this.#psi(once);
    const left = this.add(this.add(point, multiple), this.add(once, twice));
    return this.equals(left, this.double(this.#psi(twice)));
  }

  /** The Frobenius map, carried over to the twist. */
  #psi(point: HostPoint): HostPoint {
    const { field } = this;
    const [x, y, z] = field.split(point).map((coordinate) => field.conjugate(coordinate));
    const [forX, forY] = this.#psiFactors;
    return joined([field.multiply(x, forX), field.multiply(y, forY), z]);
  }
}
