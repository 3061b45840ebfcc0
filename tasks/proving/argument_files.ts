/** Reads and checks the files that the `groth16` command is given. */
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../../src/gpu/errors.ts";
import { describeBinary } from "../../src/groth16/formats/sections.ts";
import { readWitness, type Witness } from "../../src/groth16/formats/wtns.ts";
import { Circuit, MAX_WASM_BYTES } from "../../src/groth16/witness/circuit.ts";
import { MAX_JSON_BYTES, parseCircuitInput } from "../../src/groth16/witness/input.ts";
import { within } from "../../src/io/input_errors.ts";
import { files, readText } from "../../src/workloads/host/files.ts";

async function binaryKindOf(path: string, except?: string): Promise<string | undefined> {
  using file = await files.open(path);
  const start = await file.read(0, Math.min(file.size, 4));
  return new TextDecoder().decode(start) === except ? undefined : describeBinary(start);
}

export async function readJson<T>(path: string, parse: (text: string) => T): Promise<T> {
  const binary = await binaryKindOf(path);
  if (binary) throw new InputError(`${path}: expected JSON, found ${binary}`);
  const text = await readText(path, MAX_JSON_BYTES);
  return await within(path, () => parse(text));
}

/** circom writes NAME.sym beside the folder NAME_js that holds NAME.wasm. */
async function symbolsNear(wasm: string): Promise<string | undefined> {
  for (const folder of [".", ".."]) {
    const path = join(dirname(wasm), folder, `${basename(wasm, ".wasm")}.sym`);
    if (!await files.exists(path)) continue;
    // The main component's signals come first, and the rest can run to gigabytes.
    using file = await files.open(path);
    return new TextDecoder().decode(await file.read(0, Math.min(file.size, 64 << 20)));
  }
}

export async function computeWitness(inputPath: string, wasmPath: string): Promise<Witness> {
  const input = await readJson(inputPath, parseCircuitInput);
  const wasm = await files.read(wasmPath, MAX_WASM_BYTES);
  const circuit = await within(
    wasmPath,
    () => Circuit.load(wasm, { symbols: () => symbolsNear(wasmPath) }),
  );
  return await within(inputPath, () => circuit.witness(input));
}

export async function loadWitness(path: string): Promise<Witness> {
  using file = await files.open(path);
  return await within(path, () => readWitness(file));
}

/**
 * Refuses, before any work, outputs that would fail halfway or replace something precious.
 * A binary output may replace a file of its own kind, which starts with `ownMagic`.
 */
export async function requireSafeOutputs(
  inputs: readonly string[],
  outputs: readonly string[],
  ownMagic?: string,
): Promise<void> {
  const paths = [...inputs, ...outputs];
  const real = await Promise.all(
    paths.map((path) => Deno.realPath(path).catch(() => resolve(path))),
  );
  for (let i = inputs.length; i < paths.length; i++) {
    if (real.indexOf(real[i]) < i) {
      throw new InputError(`${paths[i]} is given twice, and would be overwritten`);
    }
    if (!await files.exists(paths[i])) continue;
    const binary = await binaryKindOf(paths[i], ownMagic);
    if (binary) throw new InputError(`${paths[i]}: the output would overwrite ${binary}`);
  }
}
