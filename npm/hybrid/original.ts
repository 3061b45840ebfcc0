/** The real snarkjs, which is loaded by the first call that needs it. */
import { slicesOf } from "../../src/gpu/buffer.ts";
import { PAGE_BYTES } from "../snarkjs/artifacts.ts";
import type { OpenArtifact } from "../snarkjs/contents.ts";
import type { Group, Members } from "../snarkjs/members.ts";
import { closingDroppedFiles } from "../snarkjs/platform.ts";
import type { ZKArtifact } from "../snarkjs/types.ts";
import { importOriginal } from "./import_original.js";

type Original = Record<Group, Members>;

const CURVE_NAMES = ["bn128", "bls12381"];

let original: Original | undefined;

export async function loadOriginal(): Promise<Original> {
  if (original) return original;
  // Loading it sets these to null, although a program may be about to terminate what is there.
  const kept = CURVE_NAMES.map((name) => Reflect.get(globalThis, `curve_${name}`));
  original = await importOriginal() as Original;
  CURVE_NAMES.forEach((name, i) => Object(globalThis)[`curve_${name}`] ??= kept[i] ?? null);
  return original;
}

/** At once if it is loaded, since `r1cs.print` returns no promise. */
export function callOriginal(group: Group, name: string, args: unknown[]): unknown {
  const call = (loaded: Original): unknown =>
    closingDroppedFiles(args, () => loaded[group][name](...args));
  return original ? call(original) : loadOriginal().then(call);
}

/**
 * After a proof, programs call `globalThis.curve_bn128.terminate()`, where snarkjs leaves its curve.
 * ffjavascript returns what it finds there from an async function, so this stand-in is a promise of
 * the real curve, which is made only if someone waits for it.
 */
export function leaveCurve(name: string): void {
  const [globals, key] = [Object(globalThis), `curve_${name}`];
  const withdraw = (): void => void (globals[key] === standIn && (globals[key] = null));
  const standIn = {
    terminate: (): Promise<void> => Promise.resolve(withdraw()),
    then(resolve: (curve: unknown) => void, reject: (error: unknown) => void): void {
      withdraw();
      Promise.resolve(callOriginal("curves", "getCurveFromName", [name])).then(resolve, reject);
    },
  };
  globals[key] ??= standIn;
}

/** A file as snarkjs takes it. */
export async function forOriginal(artifact: ZKArtifact, file: OpenArtifact): Promise<unknown> {
  if (file.path !== undefined) {
    return Object(artifact).fileName === file.path ? artifact : file.path;
  }
  if (file.bytes) return { type: "mem", data: file.bytes };
  const data: Uint8Array[] = [];
  // It reads each page from the start of its buffer.
  for (const { first, count } of slicesOf(file.size, PAGE_BYTES)) {
    data.push(new Uint8Array(await file.read(first, count)));
  }
  return { type: "bigMem", data };
}
