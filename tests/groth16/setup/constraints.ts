import { encodeIntegers, readInteger, writeInteger } from "../../../src/curves/bytes.ts";
import { type CurveName, CURVES } from "../../../src/curves/curve.ts";
import { curveOfOrder } from "../../../src/groth16/formats/curve_names.ts";
import { viewOf } from "../../../src/groth16/formats/sections.ts";
import { joinBytes } from "../../../src/io/sources.ts";
import { packSections, unpackSections, words } from "./files.ts";

export type Combination = readonly (readonly [signal: number, coefficient: bigint])[];

/** Each constraint says A·B = C. Signal 0 is the constant 1, and the public ones follow it. */
export interface ConstraintSystem {
  curve: CurveName;
  variables: number;
  publicCount: number;
  constraints: (readonly [Combination, Combination, Combination])[];
}

/** Reads the `.r1cs` that circom has just written. */
export function readR1cs(file: Uint8Array): ConstraintSystem {
  const sections = unpackSections(file);
  const [header, body] = [sections.get(1)!, sections.get(2)!];
  const [variables, outputs, inputs, count] = [36, 40, 44, 60]
    .map((at) => viewOf(header).getUint32(at, true));
  const view = viewOf(body);
  let at = 0;
  const word = () => view.getUint32((at += 4) - 4, true);
  const term = () => [word(), readInteger(body.subarray(at, at += 32))] as const;
  const combination = () => Array.from({ length: word() }, term);
  return {
    curve: curveOfOrder(readInteger(header.subarray(4, 36))).name,
    variables,
    publicCount: outputs + inputs,
    constraints: Array.from({ length: count }, () => [combination(), combination(), combination()]),
  };
}

/** Copies of a system side by side. They share the constant, and only the first has public signals. */
export function tiled(system: ConstraintSystem, copies: number): ConstraintSystem {
  const stride = system.variables - 1;
  const constraints = Array.from({ length: copies }).flatMap((_, copy) => {
    const moved = (terms: Combination): Combination =>
      terms.map(([signal, coefficient]) => [signal && signal + copy * stride, coefficient]);
    return system.constraints.map(([a, b, c]) => [moved(a), moved(b), moved(c)] as const);
  });
  return { ...system, variables: 1 + copies * stride, constraints };
}

/** A `.r1cs` with no outputs, private inputs or labels to speak of. */
export function r1csFile({ curve, variables, publicCount, constraints }: ConstraintSystem) {
  const rows = constraints.flat();
  const body = new Uint8Array(rows.reduce((size, row) => size + 4 + 36 * row.length, 0));
  const view = viewOf(body);
  let at = 0;
  const word = (value: number) => view.setUint32((at += 4) - 4, value, true);
  for (const row of rows) {
    word(row.length);
    for (const [signal, coefficient] of row) {
      word(signal);
      writeInteger(body.subarray(at, at += 32), coefficient);
    }
  }
  const header = joinBytes([
    words(32),
    encodeIntegers([CURVES[curve].fr.modulus], 32),
    words(variables, 0, publicCount, 0, variables, 0, constraints.length),
  ]);
  return packSections("r1cs", [[1, header], [2, body]]);
}
