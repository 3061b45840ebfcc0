/** Reads and checks the files that the `groth16` command is given. */
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../../src/gpu/errors.ts";
import {
  describeBinary,
  describeMishap,
  requireFileKind,
} from "../../src/groth16/formats/sections.ts";
import { readWitness, type Witness } from "../../src/groth16/formats/wtns.ts";
import { Circuit, MAX_WASM_BYTES } from "../../src/groth16/witness/circuit.ts";
import type { WitnessOptions } from "../../src/groth16/witness/generator.ts";
import { MAX_JSON_BYTES, parseCircuitInput } from "../../src/groth16/witness/input.ts";
import { within } from "../../src/io/input_errors.ts";
import { type ByteSource, sourceOf } from "../../src/io/sources.ts";
import { decodeText } from "../../src/io/text.ts";
import { files } from "../../src/workloads/host/files.ts";
import type * as Pipes from "./pipes.ts";

/** What pipes gave, since each can be read only once. */
const piped = new Map<string, Promise<Uint8Array>>();

/** As `<(jq …)` and /dev/stdin are. */
async function isPipe(path: string): Promise<boolean> {
  const found = await Deno.stat(path).catch(() => undefined);
  return !!found && !found.isFile && !found.isDirectory;
}

/** Deno takes 20 ms to load what pipes need of Node. */
const pipes = (): Promise<typeof Pipes> => import("./pipes.ts");

export async function openArgument(path: string): Promise<ByteSource & Disposable> {
  if (!piped.has(path) && !await isPipe(path)) return await files.open(path);
  if (!piped.has(path)) piped.set(path, pipes().then(({ drain }) => drain(path)));
  return { ...sourceOf(await piped.get(path)!), [Symbol.dispose](): void {} };
}

async function readArgument(path: string, maxBytes: number): Promise<Uint8Array> {
  using file = await openArgument(path);
  if (file.size <= maxBytes) return await file.read(0, file.size);
  throw new InputError(`${path}: the file has ${file.size} bytes; the limit is ${maxBytes}`);
}

export async function writeArgument(path: string, contents: Uint8Array | string): Promise<void> {
  if (!await isPipe(path)) return await files.write(path, contents);
  await (await pipes()).pour(path, contents);
}

export async function requireArgumentKind(path: string, magic: string): Promise<void> {
  using file = await openArgument(path);
  await within(path, () => requireFileKind(file, magic));
}

async function binaryKindOf(path: string, except?: string): Promise<string | undefined> {
  using file = await openArgument(path);
  const start = await file.read(0, Math.min(file.size, 4));
  return new TextDecoder().decode(start) === except ? undefined : describeBinary(start);
}

export async function readJson<T>(path: string, parse: (text: string) => T): Promise<T> {
  const binary = await binaryKindOf(path);
  if (binary) throw new InputError(`${path}: expected JSON, found ${binary}`);
  const bytes = await readArgument(path, MAX_JSON_BYTES);
  return await within(path, () => {
    const mishap = describeMishap(bytes);
    if (mishap && /^(gzip|HTML)/.test(mishap)) {
      throw new InputError(`expected JSON, found ${mishap}`);
    }
    return parse(decodeText(bytes));
  });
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

export async function computeWitness(
  inputPath: string,
  wasmPath: string,
  options?: WitnessOptions,
): Promise<Witness> {
  const input = await readJson(inputPath, parseCircuitInput);
  const wasm = await readArgument(wasmPath, MAX_WASM_BYTES);
  const circuit = await within(
    wasmPath,
    () => Circuit.load(wasm, { symbols: () => symbolsNear(wasmPath) }),
  );
  return await within(inputPath, () => circuit.witness(input, options));
}

export async function loadWitness(path: string): Promise<Witness> {
  using file = await openArgument(path);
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
    if (await isPipe(paths[i])) continue;
    if (real.indexOf(real[i]) < i) {
      throw new InputError(`${paths[i]} is given twice, and would be overwritten`);
    }
    if (!await files.exists(paths[i])) continue;
    const binary = await binaryKindOf(paths[i], ownMagic);
    if (binary) throw new InputError(`${paths[i]}: the output would overwrite ${binary}`);
  }
}
