/** The real snarkjs, which is loaded by the first call that needs it. */
import { pagesOf } from "../snarkjs/artifacts.ts";
import type { OpenArtifact } from "../snarkjs/contents.ts";
import type { Group, Members } from "../snarkjs/members.ts";
import {
  announce,
  closingDroppedFiles,
  mayStartBlobWorkers,
  setting,
} from "../snarkjs/platform.ts";
import type { ZKArtifact } from "../snarkjs/types.ts";
import { importOriginal } from "./import_original.js";

type Original = Record<Group, Members>;

const CURVE_NAMES = ["bn128", "bls12381"];
const ONE_THREAD = "kiln: snarkjs runs on this thread, since it cannot start workers here. " +
  'If there is a Content-Security-Policy, it needs "worker-src blob:" for them';

let original: Original | undefined;
let loading: Promise<Original> | undefined;

async function load(): Promise<Original> {
  const hasWorkers = await mayStartBlobWorkers();
  // Loading it sets these to null, although a program may be about to terminate what is there.
  const kept = CURVE_NAMES.map((name) => Reflect.get(globalThis, `curve_${name}`));
  const loaded = await importOriginal() as Original;
  CURVE_NAMES.forEach((name, i) => Object(globalThis)[`curve_${name}`] ??= kept[i] ?? null);
  if (!hasWorkers) {
    for (const name of CURVE_NAMES) pinSingleThreadCurve(loaded, name);
    if (!setting("KILN_QUIET")) announce(ONE_THREAD);
  }
  return original = loaded;
}

export function loadOriginal(): Promise<Original> {
  return loading ??= load().catch((error: unknown) => {
    loading = undefined;
    throw error;
  });
}

/**
 * Every call of snarkjs takes its curve from this global, and when that is null builds one with
 * workers, for which it would wait for ever. Terminating a curve sets it to null, so that is ignored.
 */
function pinSingleThreadCurve({ curves }: Original, name: string): void {
  let curve: Promise<unknown> | undefined;
  const standIn = {
    terminate: (): Promise<void> => Promise.resolve(),
    then(resolve: (curve: unknown) => void, reject: (error: unknown) => void): void {
      curve ??= Promise.resolve(curves.getCurveFromName(name, { singleThread: true }));
      curve.then(resolve, reject);
    },
  };
  const descriptor = { get: () => standIn, set(): void {}, configurable: true };
  Object.defineProperty(globalThis, `curve_${name}`, descriptor);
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
function leaveCurve(name: string): void {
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

/** For a call that Kiln has answered, and for which snarkjs would have built a curve. */
export function leaveCurves(): void {
  CURVE_NAMES.forEach(leaveCurve);
}

export async function terminateCurves(): Promise<void> {
  for (const name of CURVE_NAMES) await Object(globalThis)[`curve_${name}`]?.terminate();
}

/** A file as snarkjs takes it. */
export async function forOriginal(artifact: ZKArtifact, file: OpenArtifact): Promise<unknown> {
  if (file.path !== undefined) {
    return Object(artifact).fileName === file.path ? artifact : file.path;
  }
  if (file.bytes) return { type: "mem", data: file.bytes };
  return { type: "bigMem", data: await pagesOf(file) };
}
