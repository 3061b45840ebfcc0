import { join } from "node:path";
import { Msm } from "../../src/curves/msm/msm.ts";
import { InputError } from "../../src/gpu/errors.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import { within } from "../../src/io/input_errors.ts";
import { parseArguments } from "../lib/arguments.ts";
import { openGpu } from "../lib/device.ts";
import { files, readText } from "../../src/workloads/host/files.ts";
import { columns } from "../lib/format.ts";
import {
  parseVectors,
  type Precompile,
  precompileOf,
  type Vector,
} from "../lib/precompile_vectors.ts";
import { print, printJson, ProgressDisplay, tell } from "../lib/terminal.ts";

const NAMES = "bn256Add.json, bn256ScalarMul.json or {add,mul,msm}_{G1,G2}_bls.json";
const MAX_FILE_BYTES = 64 << 20;

export const help = `Usage: conformance FOLDER [--json]

Runs the test vectors of Ethereum's curve precompiles through the MSM kernels.
It reads each file named ${NAMES},
as go-ethereum and EIP-2537 publish them. The exit status is 1 if a case fails.`;

interface Suite {
  readonly file: string;
  readonly precompile: Precompile;
  readonly vectors: readonly Vector[];
}

interface Outcome {
  readonly file: string;
  readonly passed: number;
  readonly failed: readonly { readonly name: string; readonly error: string }[];
}

async function readSuites(folder: string): Promise<Suite[]> {
  const suites: Suite[] = [];
  for (const file of await files.list(folder)) {
    const [path, precompile] = [join(folder, file), precompileOf(file)];
    if (precompile) {
      const text = await readText(path, MAX_FILE_BYTES);
      suites.push({
        file,
        precompile,
        vectors: await within(path, () => parseVectors(precompile, text)),
      });
    } else if (file.endsWith(".json")) tell(`skipping ${file}, whose name is not a known one`);
  }
  if (suites.length === 0) throw new InputError(`${folder}: expected a file named ${NAMES}`);
  return suites;
}

/** What is wrong with the kernels' answer, if anything. */
async function faultIn(
  gpu: Gpu,
  { curve, group }: Precompile,
  vector: Vector,
): Promise<string | undefined> {
  const { points, scalars, expected } = vector;
  try {
    using msm = await Msm.create(gpu, { curve, group, points });
    const found = String(await msm.run(scalars) ?? expected.map(() => 0n));
    return found === String(expected) ? undefined : `expected ${expected}, found ${found}`;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

async function runSuite(gpu: Gpu, { file, precompile, vectors }: Suite): Promise<Outcome> {
  using progress = new ProgressDisplay();
  const failed: Outcome["failed"][number][] = [];
  for (const [index, vector] of vectors.entries()) {
    progress.status(`${file}: case ${index + 1} of ${vectors.length}`);
    const error = await faultIn(gpu, precompile, vector);
    if (error !== undefined) failed.push({ name: vector.name, error });
  }
  return { file, passed: vectors.length - failed.length, failed };
}

export async function main(args: string[]): Promise<number> {
  const { flags, positionals: [folder] } = parseArguments(args, { json: "switch" }, 1);
  if (folder === undefined) throw new InputError("expected a folder of test vectors; see --help");
  const suites = await readSuites(folder);
  using gpu = await openGpu();
  const outcomes: Outcome[] = [];
  for (const suite of suites) outcomes.push(await runSuite(gpu, suite));

  const ok = outcomes.every(({ failed }) => failed.length === 0);
  if (flags.json) printJson({ adapter: gpu.adapter.name, files: outcomes, ok });
  else {
    for (const { file, failed } of outcomes) {
      for (const { name, error } of failed) print(`FAILED  ${file}: ${name}: ${error}`);
    }
    const rows = outcomes.map((
      { file, passed, failed },
    ) => [file, `${passed}`, `${failed.length}`]);
    print(`${columns([["File", "Passed", "Failed"], ...rows])}\nAdapter: ${gpu.adapter.name}`);
  }
  return ok ? 0 : 1;
}
