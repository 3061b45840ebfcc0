/** The actions of the `groth16` command that make or check a key or powers of tau. */
import { InputError } from "../../src/gpu/errors.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import type { CallOptions } from "../../src/gpu/progress.ts";
import { curveInJson } from "../../src/groth16/formats/curve_names.ts";
import {
  beaconOf,
  describeContributions,
  describeHash,
  hexOf,
} from "../../src/groth16/keys/describe.ts";
import { MAX_POWER, Ptau } from "../../src/groth16/keys/formats/ptau.ts";
import * as keys from "../../src/groth16/keys/mod.ts";
import type { ByteSource } from "../../src/io/sources.ts";
import { writeWhole } from "../../src/workloads/host/output_file.ts";
import { openGpu, traceFor } from "../lib/device.ts";
import { catchInterrupt } from "../lib/environment.ts";
import { askOnStdin } from "../lib/prompt.ts";
import { print, printJson, tell } from "../lib/terminal.ts";
import type { ActionCall } from "./actions.ts";
import { openArgument, requireSafeOutputs } from "./argument_files.ts";
import { StageDisplay } from "./display.ts";

/** What an action runs with. */
interface Context {
  readonly call: ActionCall;
  readonly options: CallOptions<keys.KeyProgress> & { readonly signal: AbortSignal };
  gpu(): Promise<Gpu>;
  read(path: string): Promise<ByteSource & { name: string }>;
  /** Writes the file at `path`, which may replace only one that starts with `magic`. */
  write<T>(path: string, magic: string, fill: (output: keys.OutputFile) => Promise<T>): Promise<T>;
}

interface Outcome {
  readonly json: object;
  readonly lines: readonly string[];
  readonly warning?: string;
  readonly failed?: boolean;
}

const FORGEABLE = "anyone can forge proofs under it until it has had a secret contribution";

/** With no flag it takes a line from the terminal or a pipe, which keeps it out of any process list. */
async function entropyOf({ call, options }: Context): Promise<string | undefined> {
  return call.flags.entropy ??
    await askOnStdin(options.signal)(
      "Type some random text, to be mixed with the system's randomness: ",
    );
}

async function setUp({ call, options, gpu, read, write }: Context): Promise<Outcome> {
  const [r1cs, ptau, written] = [
    await read(call.paths[0]),
    await read(call.paths[1]),
    call.paths[2],
  ];
  const { circuitHash } = await write(
    written,
    "zkey",
    async (output) => await keys.setupKey(await gpu(), { ...options, r1cs, ptau, output }),
  );
  return {
    json: { written, circuitHash: hexOf(circuitHash) },
    lines: [describeHash("Circuit hash", circuitHash)],
    warning: await (await Ptau.open({ file: ptau, name: ptau.name })).lacksContribution()
      ? `${ptau.name} lists no contribution, so anyone may be able to forge proofs under any key made from it.`
      : `${written}: ${FORGEABLE}. Unless it is only for tests, run "zkey contribute" on it.`,
  };
}

async function updateKey(context: Context): Promise<Outcome> {
  const { call: { action, paths: [old, written, value, exponent], flags: { name } }, gpu } =
    context;
  const beacon = action === "zkey beacon" ? beaconOf(value, exponent) : undefined;
  const options = { ...context.options, zkey: await context.read(old), name };
  const { circuitHash, hash } = await context.write(
    written,
    "zkey",
    async (output) =>
      beacon
        ? await keys.applyBeacon(await gpu(), { ...options, output, beacon })
        : await keys.contributeToKey(await gpu(), {
          ...options,
          output,
          entropy: await entropyOf(context),
        }),
  );
  return {
    json: { written, circuitHash: hexOf(circuitHash), contributionHash: hexOf(hash) },
    lines: [describeHash("Circuit hash", circuitHash), describeHash("Contribution hash", hash)],
  };
}

async function verify({ call: { action, paths }, options, gpu, read }: Context): Promise<Outcome> {
  const [first, ptau, zkey] = [await read(paths[0]), await read(paths[1]), await read(paths[2])];
  const origin = action === "zkey verify init" ? { initial: first } : { r1cs: first };
  const verdict = await keys.verifyKey(await gpu(), { ...options, ...origin, ptau, zkey });
  if (!verdict.valid) {
    return { json: verdict, lines: [`Invalid key: ${verdict.reason}`], failed: true };
  }
  const contributions = verdict.contributions.map(({ hash, name, beacon }) => (
    { hash: hexOf(hash), name, beacon: beacon && { ...beacon, hash: hexOf(beacon.hash) } }
  ));
  return {
    json: { valid: true, circuitHash: hexOf(verdict.circuitHash), contributions },
    lines: [
      describeHash("Circuit hash", verdict.circuitHash),
      ...describeContributions(verdict.contributions),
      "ZKey Ok!",
    ],
    warning: contributions.every(({ beacon }) => beacon) ? `${paths[2]}: ${FORGEABLE}.` : undefined,
  };
}

async function startCeremony({ call: { paths }, options, write }: Context): Promise<Outcome> {
  const [curve, power] = [
    curveInJson(paths[0]).name,
    /^\d+$/.test(paths[1]) ? Number(paths[1]) : 0,
  ];
  if (power < 1 || power > MAX_POWER) {
    throw new InputError(
      `the power must be a whole number from 1 to ${MAX_POWER}, found "${paths[1]}"`,
    );
  }
  const written = paths[2].replace(/^powersOfTauPOWER_/, `powersOfTau${power}_`);
  const { challenge } = await write(
    written,
    "ptau",
    (output) => keys.newPowersOfTau({ ...options, curve, power, output }),
  );
  return {
    json: { written, challenge: hexOf(challenge) },
    lines: [describeHash("First challenge", challenge)],
  };
}

async function contributeToCeremony(context: Context): Promise<Outcome> {
  const { call: { paths: [old, written], flags: { name } }, gpu } = context;
  const options = { ...context.options, ptau: await context.read(old), name };
  const { hash, challenge } = await context.write(
    written,
    "ptau",
    async (output) =>
      await keys.contributeToPowersOfTau(await gpu(), {
        ...options,
        output,
        entropy: await entropyOf(context),
      }),
  );
  return {
    json: { written, contributionHash: hexOf(hash), challenge: hexOf(challenge) },
    lines: [describeHash("Contribution hash", hash), describeHash("Next challenge", challenge)],
  };
}

async function prepare(
  { call: { paths: [old, written] }, options, gpu, read, write }: Context,
): Promise<Outcome> {
  const ptau = await read(old);
  await write(
    written,
    "ptau",
    async (output) => await keys.preparePowersOfTau(await gpu(), { ...options, ptau, output }),
  );
  return { json: { written }, lines: [] };
}

const KEY_ACTIONS = {
  "setup": setUp,
  "zkey contribute": updateKey,
  "zkey beacon": updateKey,
  "zkey verify": verify,
  "zkey verify init": verify,
  "powersoftau new": startCeremony,
  "powersoftau contribute": contributeToCeremony,
  "powersoftau prepare phase2": prepare,
};

async function outcomeOf(call: ActionCall, signal: AbortSignal): Promise<Outcome> {
  const { flags } = call;
  using held = new DisposableStack();
  const stages = held.use(new StageDisplay(flags.verbose || flags.v));
  const [trace, inputs] = [traceFor(flags), [] as string[]];
  const recordings = [flags.trace, flags.report].filter((path) => path !== undefined);
  await requireSafeOutputs(call.paths, recordings);
  let gpu: Gpu | undefined;
  const outcome = await KEY_ACTIONS[call.action as keyof typeof KEY_ACTIONS]({
    call,
    options: {
      signal,
      onProgress: ({ stage, done, total }) => stages.advance(stage, done / total),
    },
    gpu: async () => gpu ??= held.use(await openGpu({ trace })),
    async read(name) {
      inputs.push(name);
      return { ...held.use(await openArgument(name)), name };
    },
    async write(path, magic, fill) {
      await requireSafeOutputs(inputs, [path], magic);
      return await writeWhole(path, fill);
    },
  });
  if (!gpu) return outcome;
  if (trace) {
    const { writeRecording } = await import("../report/recording.ts");
    await writeRecording(flags, {
      gpu,
      heading: { title: `groth16 ${call.action}`, source: inputs[0] },
    });
  }
  return { ...outcome, json: { adapter: gpu.adapter.name, ...outcome.json } };
}

/** Gives the exit status. */
export async function runKeyAction(call: ActionCall): Promise<number> {
  if (call.flags["memory-mib"]) {
    throw new InputError(
      `--memory-mib is for proofs; ${call.action} works in batches of a fixed size`,
    );
  }
  using interrupt = catchInterrupt();
  const outcome = await outcomeOf(call, interrupt.signal).catch((error: unknown) => {
    if (error !== interrupt.signal.reason) throw error;
  });
  if (!outcome) return tell("Stopped. Nothing was written."), 1;
  if (call.flags.json) printJson(outcome.json);
  else outcome.lines.forEach(print);
  if (outcome.warning) tell(`warning: ${outcome.warning}`);
  return Number(outcome.failed ?? false);
}
