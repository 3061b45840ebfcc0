/** Reads the test vectors of Ethereum's curve precompiles (EIP-196 and EIP-2537) as MSMs. */
import { encodeIntegers } from "../../src/curves/bytes.ts";
import { type CurveName, CURVES, type GroupName } from "../../src/curves/curve.ts";
import { z } from "../../src/deps/zod.ts";
import { InputError } from "../../src/gpu/errors.ts";
import { parseExactJson } from "../../src/io/exact_json.ts";

export interface Precompile {
  readonly curve: CurveName;
  readonly group: GroupName;
  /** Whether the input is two points, instead of pairs of a point and a scalar. */
  readonly addition: boolean;
}

export interface Vector {
  readonly name: string;
  readonly points: Uint8Array;
  readonly scalars: Uint8Array;
  /** All zeros for infinity. */
  readonly expected: readonly bigint[];
}

const SCALAR_DIGITS = 64;

const hex = z.string().regex(/^(0x)?[0-9a-f]*$/i).transform((text) => text.replace(/^0x/i, ""));
const caseSchema = z.object({ Name: z.string(), Input: hex, Expected: hex });
type Case = z.infer<typeof caseSchema>;

/** What a file holds is told by the name that its publisher gave it. */
export function precompileOf(file: string): Precompile | undefined {
  const [, bn] = /^bn256(Add|ScalarMul)\.json$/.exec(file) ?? [];
  if (bn) return { curve: "bn254", group: "g1", addition: bn === "Add" };
  const [, operation, group] = /^(add|mul|msm)_G([12])_bls\.json$/.exec(file) ?? [];
  if (!operation) return undefined;
  return { curve: "bls12-381", group: group === "1" ? "g1" : "g2", addition: operation === "add" };
}

function vectorOf({ curve, group, addition }: Precompile, { Name, Input, Expected }: Case): Vector {
  const { fq, degree } = CURVES[curve][group];
  const coordinateDigits = curve === "bn254" ? 64 : 128;
  const pointDigits = 2 * degree * coordinateDigits;
  const termDigits = pointDigits + (addition ? 0 : SCALAR_DIGITS);
  const fail = (cause: string): never => {
    throw new InputError(`case "${Name}": ${cause}`);
  };
  const coordinates = (digits: string): bigint[] =>
    Array.from({ length: 2 * degree }, (_, i) => {
      const value = BigInt(`0x${digits.slice(i * coordinateDigits, (i + 1) * coordinateDigits)}`);
      return value < fq.modulus ? value : fail("a coordinate is outside the field");
    });

  // EIP-196 pads a short input with zeros, and ignores what follows a long one.
  const fixed = (addition ? 2 : 1) * termDigits;
  const input = curve === "bn254" ? Input.padEnd(fixed, "0").slice(0, fixed) : Input;
  if (input.length % termDigits !== 0) {
    fail(`Input is not made of terms of ${termDigits / 2} bytes`);
  }
  if (Expected.length !== pointDigits) fail(`Expected does not have ${pointDigits / 2} bytes`);
  const terms = input.match(new RegExp(`.{${termDigits}}`, "g")) ?? [];
  const scalars = terms.map((term) => addition ? 1n : BigInt(`0x${term.slice(pointDigits)}`));
  return {
    name: Name,
    points: encodeIntegers(terms.flatMap(coordinates), fq.bytes),
    scalars: encodeIntegers(scalars, 32),
    expected: coordinates(Expected),
  };
}

export function parseVectors(precompile: Precompile, text: string): Vector[] {
  const cases = parseExactJson(text);
  if (!Array.isArray(cases) || cases.length === 0) throw new InputError("expected a list of cases");
  return cases.map((each, index) => {
    const { data, error } = caseSchema.safeParse(each);
    if (data) return vectorOf(precompile, data);
    const [key] = error.issues[0].path;
    const wanted = key === undefined
      ? "an object"
      : `${String(key)} to be ${key === "Name" ? "text" : "hexadecimal text"}`;
    throw new InputError(`case ${index + 1}: expected ${wanted}`);
  });
}
