import { type CurveName, CURVES } from "../../curves/curve.ts";
import { type ByteSource, sourceOf } from "../../io/sources.ts";
import { readConstraintSystem } from "../formats/r1cs.ts";

/** What the header of a `.r1cs` says of its circuit. */
export interface CircuitInfo {
  /** The curve whose scalar field it is over, or `null` if that is neither of Kiln's. */
  readonly curve: CurveName | null;
  /** The order of its field, in decimal. */
  readonly prime: string;
  /** The length of a witness, its leading 1 included. */
  readonly wires: number;
  /** The number of constraints. */
  readonly constraints: number;
  /** The number of values in the private inputs. */
  readonly privateInputs: number;
  /** The number of values in the public inputs. */
  readonly publicInputs: number;
  /** The number of signals before the compiler removed any. */
  readonly labels: number;
  /** The number of values in the outputs, which are public. */
  readonly outputs: number;
  /** Whether it uses PLONK's custom gates, which Groth16 cannot prove. */
  readonly customGates: boolean;
}

/**
 * What `snarkjs r1cs info` prints. It needs no device.
 *
 * @param r1cs The contents of a `.r1cs`, of which only the headers are read.
 * @throws {InputError} when those are malformed, or the file is cut short.
 */
export async function circuitInfo(r1cs: Uint8Array | ByteSource): Promise<CircuitInfo> {
  const { header: { prime, ...counts }, customGates } = await readConstraintSystem(sourceOf(r1cs));
  const curve = Object.values(CURVES).find(({ fr }) => fr.modulus === prime)?.name ?? null;
  return { curve, prime: String(prime), ...counts, customGates };
}

/** The lines of `r1cs info`. They keep snarkjs's wording, because scripts search for it. */
export function describeCircuit(info: CircuitInfo): string[] {
  return [
    info.curve
      ? `Curve: ${info.curve === "bn254" ? "bn-128" : info.curve}`
      : `Unknown Curve. Prime: ${info.prime}`,
    `# of Wires: ${info.wires}`,
    `# of Constraints: ${info.constraints}`,
    `# of Private Inputs: ${info.privateInputs}`,
    `# of Public Inputs: ${info.publicInputs}`,
    `# of Labels: ${info.labels}`,
    `# of Outputs: ${info.outputs}`,
  ];
}
