/** Whether a witness satisfies its circuit, and if not, where it fails. */
import type { CurveName } from "../../curves/curve.ts";
import { InputError } from "../../gpu/errors.ts";
import { type CallOptions, checkCall } from "../../gpu/progress.ts";
import { within } from "../../io/input_errors.ts";
import { type ByteSource, type NamedFile, sourceOf } from "../../io/sources.ts";
import { curveOfOrder } from "../formats/curve_names.ts";
import { type ConstraintSystem, readConstraintSystem } from "../formats/r1cs.ts";
import { readWitness, requireWitnessFits } from "../formats/wtns.ts";
import { firstUnsatisfied } from "./evaluate.ts";
import { namesOfWires, requireSymbols } from "./symbols.ts";

/** A signal of a circuit, without its value. */
export interface NamedWire {
  /** Its position in the witness. Wire 0 is the constant 1. */
  readonly wire: number;
  /** Its name, if the `.sym` was given and has one. */
  readonly name?: string;
}

/** A constraint A · B = C that does not hold. Each of the three is a weighted sum of signals. */
export interface FailedConstraint {
  /** Its position in the `.r1cs`, from 0. */
  readonly constraint: number;
  /** The signals in A. */
  readonly a: readonly NamedWire[];
  /** The signals in B. */
  readonly b: readonly NamedWire[];
  /** The signals in C. */
  readonly c: readonly NamedWire[];
}

/** What {@linkcode checkWitness} found. It holds no value of the witness. */
export interface WitnessVerdict {
  /** Whether every constraint holds. */
  readonly satisfied: boolean;
  /** The first that does not. */
  readonly failure?: FailedConstraint;
}

/** A file, and what error messages call it. */
const MAX_SHOWN_SIGNALS = 16;

function checkableCurve({ header, customGates }: ConstraintSystem): CurveName {
  if (!customGates) return curveOfOrder(header.prime).name;
  throw new InputError("the circuit uses custom gates, whose constraints are not in the file");
}

export async function checkFiles(
  { r1cs, witness, symbols }: { r1cs: NamedFile; witness: NamedFile; symbols?: NamedFile },
  options: CallOptions = {},
): Promise<WitnessVerdict> {
  options.signal?.throwIfAborted();
  const system = await within(r1cs.name, () => readConstraintSystem(r1cs.file));
  const curve = await within(r1cs.name, () => checkableCurve(system));
  if (symbols) await within(symbols.name, () => requireSymbols(symbols.file));
  const values = await within(witness.name, async () => {
    const read = await readWitness(witness.file);
    requireWitnessFits({ curve, variables: system.header.wires }, read, "the .r1cs");
    return read;
  });
  const found = await within(r1cs.name, () => firstUnsatisfied(system, values, options));
  if (!found) return { satisfied: true };
  const names = symbols &&
    await within(symbols.name, () => namesOfWires(symbols.file, found.rows.flat(), options.signal));
  const [a, b, c] = found.rows.map((row) =>
    row.map((wire) => names?.has(wire) ? { wire, name: names.get(wire) } : { wire })
  );
  return { satisfied: false, failure: { constraint: found.constraint, a, b, c } };
}

function describeRow(row: readonly NamedWire[]): string {
  const shown = row.slice(0, MAX_SHOWN_SIGNALS)
    .map(({ wire, name }) => name ?? (wire === 0 ? "a constant" : `wire ${wire}`));
  if (row.length > shown.length) shown.push(`and ${row.length - shown.length} more`);
  return shown.join(", ") || "nothing";
}

/** The verdict as text. The lines in capitals are snarkjs's, which scripts search for. */
export function describeVerdict({ failure }: WitnessVerdict): string[] {
  if (!failure) return ["WITNESS IS CORRECT"];
  return [
    "WITNESS IS NOT CORRECT",
    `The first constraint A * B = C that fails is number ${failure.constraint}, counting from 0.`,
    `  A has ${describeRow(failure.a)}`,
    `  B has ${describeRow(failure.b)}`,
    `  C has ${describeRow(failure.c)}`,
  ];
}

/**
 * Checks a witness against each constraint of its circuit, as `snarkjs wtns check` does. It needs no
 * device, and holds only the witness in memory.
 *
 * @param files The contents of the `.r1cs`, the `.wtns` and, for the signals' names, the `.sym`.
 * @param options The signal, and progress in constraints.
 * @throws {InputError} when a file is malformed, the witness is not of the circuit's curve and
 *   length or does not start with 1, or the circuit uses custom gates.
 *
 * @example
 * ```ts
 * import { checkWitness } from "../../../mod.ts";
 *
 * const read = (name: string) => Deno.readFile(`tests/groth16/fixtures/bn254/${name}`);
 * const { satisfied, failure } = await checkWitness({
 *   r1cs: await read("circuit.r1cs"),
 *   witness: await read("witness.wtns"),
 *   symbols: await read("circuit.sym"),
 * });
 * console.log(satisfied, failure?.constraint); // true undefined
 * ```
 */
export async function checkWitness(
  { r1cs, witness, symbols }: {
    r1cs: Uint8Array | ByteSource;
    witness: Uint8Array | ByteSource;
    symbols?: Uint8Array | ByteSource;
  },
  options?: CallOptions,
): Promise<WitnessVerdict> {
  options = checkCall(options);
  return await checkFiles({
    r1cs: { name: "the .r1cs", file: sourceOf(r1cs) },
    witness: { name: "the witness", file: sourceOf(witness) },
    symbols: symbols && { name: "the .sym", file: sourceOf(symbols) },
  }, options);
}
