/** Kiln's answers to the calls of snarkjs that read a `.r1cs`. */
import { checkFiles, describeVerdict } from "../../src/groth16/circuit/check.ts";
import type { NamedFile } from "../../src/io/sources.ts";
import { circuitInfo, describeCircuit } from "../../src/groth16/circuit/info.ts";
import { symbolsPathOf } from "../../src/groth16/circuit/symbols.ts";
import { WitnessMisfit } from "../../src/groth16/formats/wtns.ts";
import { refuse } from "./absent.ts";
import { openFor, pathOf, reading } from "./artifacts.ts";
import { curves } from "./curves.ts";
import { isOnDisk } from "./platform.ts";
import type * as api from "./types.ts";

/** snarkjs also returns every constraint, in a form that only its own arithmetic can read. */
const UNREAD = ["F", "constraints", "customGates", "customGatesUses"];

export const info: api.R1cs["info"] = async (r1cs, logger) => {
  const found = await reading(r1cs, { role: "the .r1cs" }, circuitInfo);
  for (const line of describeCircuit(found)) logger?.info?.(line);
  const prime = BigInt(found.prime);
  const result = {
    n8: 8 * Math.ceil(prime.toString(2).length / 64),
    prime,
    ...found.curve && { curve: await curves.getCurveFromName(found.curve) },
    nVars: found.wires,
    nOutputs: found.outputs,
    nPubInputs: found.publicInputs,
    nPrvInputs: found.privateInputs,
    nLabels: found.labels,
    nConstraints: found.constraints,
    useCustomGates: found.customGates,
  };
  for (const name of UNREAD) {
    Object.defineProperty(result, name, { get: () => refuse(`"${name}" of r1cs.info's result`) });
  }
  return result;
};

export const check: api.Wtns["check"] = async (r1cs, witness, logger, options) => {
  using held = new DisposableStack();
  const open = async (artifact: api.ZKArtifact, name: string): Promise<NamedFile> => ({
    name,
    file: held.use(await openFor(artifact, { role: name })),
  });
  async function symbols(): Promise<NamedFile | undefined> {
    if (options?.sym) return await open(options.sym, "the .sym");
    const path = pathOf(r1cs);
    if (!logger || path === undefined || !isOnDisk(path)) return undefined;
    return await open(symbolsPathOf(path), symbolsPathOf(path)).catch(() => undefined);
  }
  try {
    const verdict = await checkFiles({
      r1cs: await open(r1cs, "the .r1cs"),
      witness: await open(witness, "the witness"),
      symbols: await symbols(),
    }, {
      signal: options?.signal,
      onProgress: ({ done, total }) => logger?.debug?.(`${done} of ${total} constraints hold`),
    });
    for (const line of describeVerdict(verdict)) {
      logger?.[verdict.satisfied ? "info" : "warn"]?.(line);
    }
    return verdict.satisfied;
  } catch (error) {
    if (!(error instanceof WitnessMisfit)) throw error;
    logger?.warn?.(`WITNESS IS NOT CORRECT: ${error.message}`);
    return false;
  }
};
