/** A `.ptau` file: the powers of τ from a ceremony, and once prepared, their Lagrange bases. */
import { encodeIntegers, readInteger } from "../../../curves/bytes.ts";
import { type Curve, CURVES, type Group } from "../../../curves/curve.ts";
import { InputError, requireInteger } from "../../../gpu/errors.ts";
import { within } from "../../../io/input_errors.ts";
import { type ByteSource, joinBytes, type NamedFile, partOf } from "../../../io/sources.ts";
import { Sections, viewOf } from "../../formats/sections.ts";
import { wordBytes } from "./output.ts";

/** The largest ceremony that snarkjs starts. */
export const MAX_POWER = 28;

/** The sections of powers. The Lagrange bases of each but the last are ten sections further on. */
export const POWERS = { tauG1: 2, tauG2: 3, alphaTauG1: 4, betaTauG1: 5, betaG2: 6 } as const;
export const [CONTRIBUTIONS, TO_LAGRANGE] = [7, 10];

export type Series = keyof typeof POWERS;
export const SERIES: readonly Series[] = ["tauG1", "tauG2", "alphaTauG1", "betaTauG1", "betaG2"];

export function groupOf({ g1, g2 }: Curve, series: Series): Group {
  return series.endsWith("G1") ? g1 : g2;
}

export function lengthOf(series: Series, power: number): number {
  return series === "betaG2" ? 1 : series === "tauG1" ? 2 ** (power + 1) - 1 : 2 ** power;
}

export function powersHeader({ fq }: Curve, power: number): Uint8Array {
  const modulus = encodeIntegers([fq.modulus], fq.bytes);
  return joinBytes([wordBytes(fq.bytes), modulus, wordBytes(power, power)]);
}

/** Consecutive points of a file. */
export class PointRange {
  readonly count: number;

  constructor(
    readonly group: Group,
    readonly bytes: ByteSource,
    /** What an error calls one of them. */
    readonly nameOf: (index: number) => string,
  ) {
    this.count = bytes.size / group.pointBytes;
  }

  read(first: number, count: number): Promise<Uint8Array> {
    const { pointBytes } = this.group;
    return this.bytes.read(first * pointBytes, count * pointBytes);
  }
}

async function readHeader(section: ByteSource): Promise<Pick<Ptau, "curve" | "power" | "reduced">> {
  const curve = Object.values(CURVES).find(({ fq }) => section.size === fq.bytes + 12);
  const bytes = curve && await section.read(0, section.size);
  if (!bytes || readInteger(bytes.subarray(4, -8)) !== curve.fq.modulus) {
    throw new InputError("the header is not one for BN254 or BLS12-381");
  }
  const [power, ofCeremony] = [8, 4].map((back) =>
    viewOf(bytes).getUint32(bytes.length - back, true)
  );
  requireInteger("the power", power, [1, MAX_POWER]);
  return { curve, power, reduced: power !== ofCeremony };
}

/** Nothing but the header and the table of sections is read until it is asked for. */
export class Ptau {
  private constructor(
    readonly source: NamedFile,
    readonly sections: Sections,
    readonly curve: Curve,
    readonly power: number,
    /** Whether it was cut from the file of a larger ceremony. */
    readonly reduced: boolean,
  ) {}

  static open(source: NamedFile): Promise<Ptau> {
    return within(source.name, async () => {
      const sections = await Sections.read(source.file, "ptau");
      const { curve, power, reduced } = await readHeader(sections.get(1, "header"));
      return new Ptau(source, sections, curve, power, reduced);
    });
  }

  get prepared(): boolean {
    return this.sections.has(POWERS.tauG1 + TO_LAGRANGE);
  }

  refusal(message: string): InputError {
    return new InputError(`${this.source.name}: ${message}`);
  }

  /** The first `count` powers of a series. With no count it is all, and the section must end there. */
  powers(series: Series, count?: number): Promise<PointRange> {
    const range = { first: 0, count: count ?? lengthOf(series, this.power) };
    return this.#points(POWERS[series], series, { ...range, exactly: count === undefined });
  }

  /** The Lagrange basis for a domain of `size` points. Each size follows all the smaller ones. */
  lagrange(series: Series, size: number): Promise<PointRange> {
    return this.#points(POWERS[series] + TO_LAGRANGE, series, { first: size - 1, count: size });
  }

  /** Whether it lists no contribution, so that its secrets are 1 or were chosen for tests. */
  async lacksContribution(): Promise<boolean> {
    return this.sections.has(CONTRIBUTIONS) && (await this.contributions()).size <= 4;
  }

  contributions(): Promise<ByteSource> {
    return within(this.source.name, () => this.sections.get(CONTRIBUTIONS, "contributions"));
  }

  #points(
    id: number,
    series: Series,
    { first, count, exactly = false }: { first: number; count: number; exactly?: boolean },
  ): Promise<PointRange> {
    const { source: { name } } = this;
    const group = groupOf(this.curve, series);
    const [start, size] = [first * group.pointBytes, count * group.pointBytes];
    return within(name, () => {
      const section = this.sections.get(id, series, exactly ? size : undefined);
      if (section.size < start + size) {
        throw new InputError(
          `section ${id} (${series}) should hold at least ${
            start + size
          } bytes, found ${section.size}`,
        );
      }
      const nameOf = (index: number): string => `${name}: point ${first + index} of section ${id}`;
      return new PointRange(group, partOf(section, start, size), nameOf);
    });
  }
}
