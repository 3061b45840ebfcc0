/** Decides who makes or checks a key: Kiln if the job is large enough to repay a compilation. */
import { messageOf } from "../../src/gpu/errors.ts";
import { circuitInfo } from "../../src/groth16/circuit/info.ts";
import type { ByteSource } from "../../src/io/sources.ts";
import { reading } from "../snarkjs/artifacts.ts";
import type { KeyMember } from "../snarkjs/key_members.ts";
import type { ZKArtifact } from "../snarkjs/types.ts";
import { type Choice, isLlvmpipe, type KilnSide, snarkjs } from "./choice.ts";
import { outlineOf, powerOf } from "./outline.ts";

interface Threshold {
  /** The argument whose file gives the job's size. */
  readonly at: number;
  readonly sizeOf: (file: ByteSource) => Promise<number | undefined>;
  /**
   * The least sizes for Kiln. llvmpipe's allow for a cold shader cache, and hardware's are
   * estimates. On llvmpipe, Kiln's lead on contributions is too small to rely on.
   */
  readonly hardware: number;
  readonly llvmpipe: number;
}

const constraints: Threshold["sizeOf"] = async (r1cs) => (await circuitInfo(r1cs)).constraints;
const rows: Threshold["sizeOf"] = async (zkey) => (await outlineOf(zkey))?.rows;
const powers: Threshold["sizeOf"] = async (ptau) => 2 ** await powerOf(ptau);

const SETUP: Threshold = { at: 0, sizeOf: constraints, hardware: 2 ** 14, llvmpipe: 2 ** 15 };
const KEY_UPDATE: Threshold = { at: 0, sizeOf: rows, hardware: 2 ** 16, llvmpipe: Infinity };

const THRESHOLDS: Record<Exclude<KeyMember, "powersOfTau.newAccumulator">, Threshold> = {
  "zKey.newZKey": SETUP,
  "zKey.contribute": KEY_UPDATE,
  "zKey.beacon": KEY_UPDATE,
  "zKey.verifyFromR1cs": SETUP,
  "zKey.verifyFromInit": { at: 2, sizeOf: rows, hardware: 2 ** 18, llvmpipe: Infinity },
  "powersOfTau.contribute": { at: 0, sizeOf: powers, hardware: 2 ** 15, llvmpipe: Infinity },
  "powersOfTau.preparePhase2": { at: 0, sizeOf: powers, hardware: 2 ** 11, llvmpipe: 2 ** 12 },
};

/** It reads only a header, and asks for the adapter only if the job is large. */
export async function chooseForKeys(
  member: KeyMember,
  args: readonly unknown[],
  { kiln, signal }: { kiln: Pick<KilnSide, "adapter">; signal?: AbortSignal },
): Promise<Choice> {
  if (member === "powersOfTau.newAccumulator") {
    return { prover: "kiln", reason: "it is faster, and needs no device" };
  }
  const { at, sizeOf, hardware, llvmpipe } = THRESHOLDS[member];
  const size = await reading(args[at] as ZKArtifact, { role: "the file", signal }, sizeOf)
    .catch(() => undefined);
  if (size === undefined) return snarkjs("Kiln cannot read the file");
  if (size < hardware) return snarkjs("it is faster for a job this small");
  try {
    const { name, software } = await kiln.adapter();
    return software && (!isLlvmpipe(name) || size < llvmpipe)
      ? snarkjs(`it is faster than the software adapter ${name}`)
      : { prover: "kiln", reason: `it is faster on ${name}` };
  } catch (error) {
    return snarkjs(messageOf(error));
  }
}
