/** All that training needs to go on: a line of JSON, then the weights as little-endian f32. */
import { z } from "../../deps/zod.ts";
import { bytesOf } from "../../gpu/buffer.ts";
import { InputError } from "../../gpu/errors.ts";
import { WEIGHT_COUNT } from "../patterns/shapes.ts";

const FORMAT = "kiln-othello-checkpoint";
const VERSION = 1;
const HEADER_BYTES = 512;
export const CHECKPOINT_BYTES = HEADER_BYTES + 4 * WEIGHT_COUNT;

const PLAN = z.strictObject({
  seed: z.number(),
  games: z.number(),
  openingPlies: z.number(),
  exploration: z.number(),
  lambda: z.number(),
  firstRate: z.number(),
  lastRate: z.number(),
  /** The games of the second stage, which follow the others. */
  searchGames: z.number().optional(),
});
const LABEL = z.object({ format: z.literal(FORMAT), version: z.int() });
const CONTENTS = z.object({ plan: PLAN, games: z.int().min(0).max(2 ** 31) });

/** Every setting that the trained weights depend on. */
export type TrainingPlan = z.infer<typeof PLAN>;

export interface Checkpoint {
  readonly plan: TrainingPlan;
  /** The games played so far. */
  readonly games: number;
  /** The weights before rounding. */
  readonly unrounded: Float32Array;
}

export function freshCheckpoint(plan: TrainingPlan): Checkpoint {
  return { plan, games: 0, unrounded: new Float32Array(WEIGHT_COUNT) };
}

/** Rounds as train_update.wgsl does, in f32, or a resumed run would drift from an unbroken one. */
export function roundedWeights({ unrounded }: Checkpoint): Int16Array<ArrayBuffer> {
  const weights = new Int16Array(WEIGHT_COUNT);
  for (let at = 0; at < weights.length; at++) {
    weights[at] = Math.floor(Math.fround(unrounded[at] + 0.5));
  }
  return weights;
}

export function encodeCheckpoint({ plan, games, unrounded }: Checkpoint): Uint8Array<ArrayBuffer> {
  const header = JSON.stringify({ format: FORMAT, version: VERSION, plan, games });
  const bytes = new Uint8Array(CHECKPOINT_BYTES);
  new TextEncoder().encodeInto(`${header.padEnd(HEADER_BYTES - 1)}\n`, bytes);
  bytes.set(bytesOf(unrounded), HEADER_BYTES);
  return bytes;
}

function parseHeader(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes.subarray(0, HEADER_BYTES)));
  } catch {
    return undefined;
  }
}

export function decodeCheckpoint(bytes: Uint8Array): Checkpoint {
  const header = parseHeader(bytes);
  const version = LABEL.safeParse(header).data?.version;
  if (version === undefined) throw new InputError("not a checkpoint of the train workload");
  if (version !== VERSION) {
    throw new InputError(`expected a checkpoint of version ${VERSION}, found version ${version}`);
  }
  if (bytes.length !== CHECKPOINT_BYTES) {
    throw new InputError(`a checkpoint has ${CHECKPOINT_BYTES} bytes, found ${bytes.length}`);
  }
  const contents = CONTENTS.safeParse(header).data;
  const unrounded = new Float32Array(bytes.slice(HEADER_BYTES).buffer);
  if (!contents || !unrounded.every((value) => Math.abs(value) <= 32767)) {
    throw new InputError("the checkpoint is damaged");
  }
  return { ...contents, unrounded };
}
