import { readInteger, SCALAR_BYTES } from "../../curves/bytes.ts";
import { type Curve, type CurveName, CURVES } from "../../curves/curve.ts";
import { InputError, requireInteger } from "../../gpu/errors.ts";
import { type ByteSource, partOf } from "../../io/sources.ts";
import { curveOfOrder } from "./curve_names.ts";
import { Sections, viewOf } from "./sections.ts";

/** The small part of a key, as plain data. Points are as the file has them, in Montgomery form. */
export interface KeyHeader {
  readonly curve: CurveName;
  /** The length of a witness, its leading 1 included. */
  readonly variables: number;
  readonly publicCount: number;
  readonly domainSize: number;
  readonly alpha: Uint8Array;
  readonly beta: Uint8Array;
  readonly gamma: Uint8Array;
  readonly delta: Uint8Array;
  /** One point for the leading 1 and one for each public signal. */
  readonly ic: Uint8Array;
}

/** A key whose large sections have been measured but not read. */
export interface ProvingKey {
  readonly header: KeyHeader;
  /** The entries of the matrices A and B; see terms.ts. */
  readonly terms: ByteSource;
  readonly a: ByteSource;
  readonly b2: ByteSource;
  /** One point for each private variable. */
  readonly c: ByteSource;
  readonly h: ByteSource;
}

export const TERM_BYTES = 12 + SCALAR_BYTES;
/**
 * The limit on the variables and on the domain's size. A vector this long takes 2 GiB on the host.
 */
export const MAX_VARIABLES = 1 << 26;
export const MAX_PUBLIC_SIGNALS = 1 << 20;

const OTHER_PROTOCOLS = new Map([[2, "a PLONK key"], [10, "an FFLONK key"]]);

export async function requireGroth16(sections: Sections): Promise<void> {
  const protocol = viewOf(await sections.get(1, "protocol", 4).read(0, 4)).getUint32(0, true);
  if (protocol === 1) return;
  const found = OTHER_PROTOCOLS.get(protocol) ?? `protocol ${protocol}`;
  throw new InputError(`expected a Groth16 key, found ${found}`);
}

function headerBytes({ fq, g1, g2 }: Curve): number {
  return 4 + fq.bytes + 4 + SCALAR_BYTES + 12 + 3 * g1.pointBytes + 3 * g2.pointBytes;
}

async function readHeader(section: ByteSource): Promise<Omit<KeyHeader, "ic">> {
  if (!Object.values(CURVES).some((curve) => headerBytes(curve) === section.size)) {
    throw new InputError(`a header of ${section.size} bytes is not one for BN254 or BLS12-381`);
  }
  const bytes = await section.read(0, section.size);
  let offset = 0;
  const take = (length: number): Uint8Array => {
    if (offset + length > bytes.length) throw new InputError("the header is damaged");
    return new Uint8Array(bytes.subarray(offset, offset += length));
  };
  const word = (): number => viewOf(take(4)).getUint32(0, true);
  const modulus = (): bigint => {
    const length = word();
    if (length % 8 !== 0) throw new InputError("the header is damaged");
    return readInteger(take(length));
  };

  const [base, curve] = [modulus(), curveOfOrder(modulus())];
  if (base !== curve.fq.modulus) throw new InputError(`the base field is not ${curve.name}'s`);
  const [variables, publicCount, domainSize] = [word(), word(), word()];
  requireInteger("the number of variables", variables, [1, MAX_VARIABLES]);
  const mostPublic = Math.min(variables - 1, MAX_PUBLIC_SIGNALS);
  requireInteger("the number of public signals", publicCount, [0, mostPublic]);
  requireInteger("the domain's size", domainSize, [1, MAX_VARIABLES]);
  if (domainSize & (domainSize - 1)) {
    throw new InputError(`the domain's size must be a power of two, found ${domainSize}`);
  }
  const { g1, g2 } = curve;
  const [alpha, , beta, gamma, , delta] = [g1, g1, g2, g2, g1, g2].map((g) => take(g.pointBytes));
  return { curve: curve.name, variables, publicCount, domainSize, alpha, beta, gamma, delta };
}

async function termsIn(section: ByteSource): Promise<ByteSource> {
  const count = section.size < 4 ? 0 : viewOf(await section.read(0, 4)).getUint32(0, true);
  if (section.size === 4 + count * TERM_BYTES) return partOf(section, 4, count * TERM_BYTES);
  throw new InputError(
    `section 4 (matrices) claims ${count} entries, which does not match its ${section.size} bytes`,
  );
}

/**
 * Whether δ still equals γ, as it does straight after the set-up. Anyone can then forge proofs: C can
 * be chosen to cancel the public signals' term in the verification equation.
 */
export function lacksContribution({ gamma, delta }: KeyHeader): boolean {
  return gamma.every((byte, i) => byte === delta[i]);
}

/** Reads a `.zkey`'s header and checks every section's length against it. */
export async function readProvingKey(file: ByteSource): Promise<ProvingKey> {
  const sections = await Sections.read(file, "zkey");
  await requireGroth16(sections);
  const header = await readHeader(sections.get(2, "header"));
  const { variables, publicCount, domainSize } = header;
  const { g1, g2 } = CURVES[header.curve];
  const ic = sections.get(3, "verifier's points", (publicCount + 1) * g1.pointBytes);
  const terms = await termsIn(sections.get(4, "matrices"));
  const a = sections.get(5, "A points", variables * g1.pointBytes);
  // Only its length is checked. `blind` in assemble.ts explains why the MSM of B in G1 is not
  // needed.
  sections.get(6, "B points in G1", variables * g1.pointBytes);
  const b2 = sections.get(7, "B points in G2", variables * g2.pointBytes);
  const c = sections.get(8, "C points", (variables - publicCount - 1) * g1.pointBytes);
  const h = sections.get(9, "H points", domainSize * g1.pointBytes);
  return {
    header: { ...header, ic: new Uint8Array(await ic.read(0, ic.size)) },
    terms,
    a,
    b2,
    c,
    h,
  };
}
