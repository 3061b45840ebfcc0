/** Hands each proof to the side that the chooser names, and to snarkjs if Kiln then fails. */
import { requireFileKind } from "../../src/groth16/formats/sections.ts";
import { within } from "../../src/io/input_errors.ts";
import { hold, openArtifact } from "../snarkjs/artifacts.ts";
import { device } from "../snarkjs/device.ts";
import { announce, isOnDisk, setting } from "../snarkjs/platform.ts";
import { ProofCall } from "../snarkjs/proof_call.ts";
import type { Urgency } from "../snarkjs/prover_device.ts";
import { shared, wantedProver } from "../snarkjs/settings.ts";
import type * as api from "../snarkjs/types.ts";
import { type Choice, Chooser, type KilnSide } from "./choice.ts";
import { callOriginal, forOriginal, leaveCurves, loadOriginal } from "./original.ts";
import { type KeyOutline, outlineOf } from "./outline.ts";
import { inputForOriginal, witnessByKiln } from "./witnesses.ts";

const ROLES = {
  "zkey": "the .zkey",
  "wtns": "the witness",
  "r1cs": "the .r1cs",
  "\0asm": "the .wasm",
};
/** A program that makes one proof has ended by then, and never starts Kiln. */
const PREPARING_DELAY_MS = 100;
const MAX_ANNOUNCED = 64;

const chooser = new Chooser();
const announced = new Set<string>();

function kilnSide(zkey: api.ZKArtifact, urgency?: Urgency): KilnSide {
  return {
    adapter: () => device(urgency).adapter(),
    load: async () => await (await import("../snarkjs/own.ts")).load(zkey, urgency),
  };
}

/** Each different verdict is told once, unless the application listens for them itself. */
export function tell(
  { prover, reason }: Choice,
  { deed = "made this proof", listened = false } = {},
): void {
  const line = `kiln: ${prover === "kiln" ? "Kiln" : "snarkjs"} ${deed} (${reason})`;
  if (listened || setting("KILN_QUIET") || announced.has(line)) return;
  if (announced.size < MAX_ANNOUNCED) announced.add(line), announce(line);
}

/** A path that cannot be opened is left to snarkjs, since programs look at its error's `code`. */
function unlessOnDisk(artifact: api.ZKArtifact): (error: unknown) => undefined {
  return (error) => {
    if (typeof artifact !== "string" || !isOnDisk(artifact)) throw error;
  };
}

/** A file in a form that snarkjs takes. If it is of the wrong kind, Kiln says what it is. */
export async function converted(
  artifact: api.ZKArtifact,
  magic: keyof typeof ROLES,
  signal?: AbortSignal,
): Promise<unknown> {
  using file = await openArtifact(artifact, signal).catch(unlessOnDisk(artifact));
  if (!file) return artifact;
  await within(ROLES[magic], () => requireFileKind(file, magic));
  return await forOriginal(artifact, file);
}

function loggerOf(call: ProofCall): unknown {
  const { logger, options } = call.extras;
  if (!options.onProgress) return logger;
  const forward = (level: keyof api.Logger) => (text: string): void => {
    logger?.[level]?.(text);
    call.progress(text);
  };
  return Object.fromEntries(
    (["debug", "info", "warn", "error"] as const).map((level) => [level, forward(level)]),
  );
}

/** The time includes the witness's, as Kiln's does. */
export async function proveWithSnarkjs(
  call: ProofCall,
): Promise<[api.ProofAndSignals, seconds: number]> {
  const { origin, signal, extras: { options } } = call;
  const [, zkey] = await Promise.all([loadOriginal(), converted(call.zkey, "zkey", signal)]);
  const [start, logger] = [performance.now(), loggerOf(call)];
  async function answer(name: string, args: unknown[]): ReturnType<typeof proveWithSnarkjs> {
    signal?.throwIfAborted();
    const result = await callOriginal("groth16", name, args);
    return [result as api.ProofAndSignals, (performance.now() - start) / 1000];
  }
  if ("witness" in origin) {
    const witness = await converted(origin.witness, "wtns", signal);
    return await answer("prove", [zkey, witness, logger, options]);
  }
  call.progress("computing the witness");
  const data = await witnessByKiln(origin, call);
  if (data) return await answer("prove", [zkey, { type: "mem", data }, logger, options]);
  const [input, wasm] = [inputForOriginal(origin), await converted(origin.wasm, "\0asm", signal)];
  return await answer("fullProve", [input, wasm, zkey, logger, origin.options, options]);
}

async function proveWithKiln(call: ProofCall): Promise<[api.ProofAndSignals, seconds: number]> {
  const timed = await (await import("../snarkjs/own.ts")).prove(call);
  leaveCurves();
  return timed;
}

async function outlineIn(zkey: api.ZKArtifact): Promise<KeyOutline | undefined> {
  using file = await openArtifact(zkey);
  return await outlineOf(file);
}

async function proveEitherWay(call: ProofCall): Promise<[api.ProofAndSignals, Choice]> {
  // Opened once, so that a key by URL is fetched once, whoever reads it.
  const held = await hold(call.zkey, call.signal).catch(unlessOnDisk(call.zkey));
  let stillNeeded = false;
  try {
    const pinned = held ? new ProofCall(held, call.origin, call.extras) : call;
    const key = held && await outlineIn(held);
    if (!key) {
      return [(await proveWithSnarkjs(pinned))[0], {
        prover: "snarkjs",
        reason: "Kiln cannot read the key",
      }];
    }
    const kind = "input" in call.origin ? "fullProve" : "prove";
    let choice = await chooser.choose(key, kilnSide(held));
    const byKiln = choice.prover === "kiln" &&
      await proveWithKiln(pinned).catch((error: unknown) => {
        call.signal?.throwIfAborted();
        choice = { prover: "snarkjs", reason: chooser.failed(key, error) };
      });
    const [result, seconds] = byKiln || await proveWithSnarkjs(pinned);
    chooser.timed(key, { prover: choice.prover, kind, seconds });
    stillNeeded = !byKiln && chooser.needsPreparing(key);
    if (stillNeeded) prepareSoon(key, held);
    return [result, choice];
  } finally {
    if (!stillNeeded) held?.release();
  }
}

function prepareSoon(key: KeyOutline, held: api.PreparedKey): void {
  const timer = setTimeout(async () => {
    if (chooser.needsPreparing(key)) {
      await chooser.prepare(key, kilnSide(held, { background: true }));
    }
    held.release();
  }, PREPARING_DELAY_MS);
  Object(timer).unref?.();
}

export async function prove(call: ProofCall): Promise<api.ProofAndSignals> {
  const { wanted, extras: { logger, options } } = call;
  const [result, choice] = wanted === "auto" ? await proveEitherWay(call) : [
    (await (wanted === "kiln" ? proveWithKiln : proveWithSnarkjs)(call))[0],
    { prover: wanted, reason: "the application asked for it" },
  ];
  call.report(choice.prover, choice.reason);
  logger?.debug?.(`proved by ${choice.prover}: ${choice.reason}`);
  tell(choice, { listened: wanted !== "auto" || !!(options.onProof ?? shared().settings.onProof) });
  return result;
}

export async function prepare(zkey: api.PreparedKey): Promise<void> {
  const wanted = wantedProver();
  if (wanted === "kiln") return await kilnSide(zkey).load();
  using file = await openArtifact(zkey);
  await within(ROLES.zkey, () => requireFileKind(file, "zkey"));
  const key = await outlineOf(file);
  if (key && wanted === "auto") await chooser.prepare(key, kilnSide(zkey));
}
