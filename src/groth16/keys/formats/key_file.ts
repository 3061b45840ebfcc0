/** A `.zkey` as a ceremony sees it: every section, and the points that the prover has no use for. */
import { encodeIntegers, SCALAR_BYTES } from "../../../curves/bytes.ts";
import { type Curve, CURVES } from "../../../curves/curve.ts";
import { InputError } from "../../../gpu/errors.ts";
import { within } from "../../../io/input_errors.ts";
import { type ByteSource, joinBytes, type NamedFile, partOf } from "../../../io/sources.ts";
import { Sections } from "../../formats/sections.ts";
import { readProvingKey } from "../../formats/zkey.ts";
import { HASH_BYTES, type History, keyEntryBytes, readHistory } from "./contributions.ts";
import { wordBytes } from "./output.ts";
import { PointRange } from "./ptau.ts";

export const SECTION = {
  protocol: 1,
  header: 2,
  ic: 3,
  matrices: 4,
  a: 5,
  b1: 6,
  b2: 7,
  c: 8,
  h: 9,
  contributions: 10,
} as const;

export const GROTH16 = 1;

/** The header's points, in its order. */
export const HEADER_POINTS = ["alpha1", "beta1", "beta2", "gamma2", "delta1", "delta2"] as const;

export interface FullHeader {
  readonly curve: Curve;
  readonly variables: number;
  readonly publicCount: number;
  readonly domainSize: number;
  readonly points: Readonly<Record<typeof HEADER_POINTS[number], Uint8Array>>;
}

export function encodeHeader(header: FullHeader): Uint8Array {
  const { curve: { fq, fr }, variables, publicCount, domainSize, points } = header;
  return joinBytes([
    wordBytes(fq.bytes),
    encodeIntegers([fq.modulus], fq.bytes),
    wordBytes(SCALAR_BYTES),
    encodeIntegers([fr.modulus], SCALAR_BYTES),
    wordBytes(variables, publicCount, domainSize),
    ...HEADER_POINTS.map((name) => points[name]),
  ]);
}

export interface KeyFile {
  readonly name: string;
  readonly header: FullHeader;
  /** The hash of the key as the set-up made it. */
  readonly circuitHash: Uint8Array;
  readonly history: History;
  section(id: number): ByteSource;
  /** The two sections that a contribution changes. */
  readonly c: PointRange;
  readonly h: PointRange;
}

export function readKeyFile({ file, name }: NamedFile): Promise<KeyFile> {
  return within(name, async () => {
    const key = await readProvingKey(file);
    const sections = await Sections.read(file, "zkey");
    const section = (id: number): ByteSource => sections.get(id, "a part of every key");
    const { variables, publicCount, domainSize, alpha, beta, gamma, delta } = key.header;
    const curve = CURVES[key.header.curve];
    const [{ g1, g2 }, header] = [curve, section(SECTION.header)];
    const inG1 = (fromEnd: number): Promise<Uint8Array> =>
      header.read(header.size - fromEnd, g1.pointBytes);
    const points = {
      alpha1: alpha,
      beta1: await inG1(2 * g1.pointBytes + 3 * g2.pointBytes),
      beta2: beta,
      gamma2: gamma,
      delta1: await inG1(g1.pointBytes + g2.pointBytes),
      delta2: delta,
    };
    const list = sections.get(SECTION.contributions, "contributions");
    if (list.size < HASH_BYTES) throw new InputError("the list of contributions is cut short");
    const pointsOf = (id: number): PointRange =>
      new PointRange(g1, section(id), (index) => `${name}: point ${index} of section ${id}`);
    return {
      name,
      header: { curve, variables, publicCount, domainSize, points },
      circuitHash: await list.read(0, HASH_BYTES),
      history: await readHistory(
        partOf(list, HASH_BYTES, list.size - HASH_BYTES),
        keyEntryBytes(curve),
      ),
      section,
      c: pointsOf(SECTION.c),
      h: pointsOf(SECTION.h),
    };
  });
}
