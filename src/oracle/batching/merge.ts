/** Merges callers' batches into one device batch, and splits the results again. */
import type { OracleResult } from "../batch.ts";
import { BIN_UNIT, Cell } from "../network/structs.ts";
import { type PackedBatch, SCORES_PER_READ } from "./pack.ts";
import { type PassLoad, type PassSizes, planPasses } from "./passes.ts";

export type InputName = "passes" | "tiles" | "reads" | "features" | "picks" | "shares" | "cells";
export type OutputName = "results" | "scores";

export interface DeviceBatch {
  readonly inputs: Readonly<Record<InputName, ArrayBufferView>>;
  readonly outputBytes: Readonly<Record<OutputName, number>>;
  readonly loads: readonly PassLoad[];
  readonly cellCount: number;
  /** Whether anyone wants `scores` read back. */
  readonly perWorld: boolean;
  /** One result for each caller. */
  split(results: ArrayBuffer, scores?: ArrayBuffer): OracleResult[];
}

/** Where a caller's part starts in each of the device batch's arrays. */
type Offsets = Record<"world" | "feature" | "pick" | "score" | "cell" | "result", number>;

/** A cell's mean and variance. */
const MOMENTS = 2;
const CELL_WORDS = Cell.byteLength / 4;

/** The results of one decision: moments and bins for each action, then the moments of the value. */
function resultLayout(
  { actions, histogram }: PackedBatch,
): Record<"bins" | "cell" | "decision", number> {
  const bins = histogram?.bins ?? 0;
  return { bins, cell: MOMENTS + bins, decision: actions * (MOMENTS + bins) + MOMENTS };
}

/** A measure of how much of a device batch this takes. No array of it has many more words. */
export function wordsOf(batch: PackedBatch): number {
  return batch.features.length + CELL_WORDS * batch.picks.length +
    batch.decisions * resultLayout(batch).decision;
}

function after(start: Offsets, batch: PackedBatch): Offsets {
  const reads = batch.worlds.reduce((sum, { reads }) => sum + reads.length, 0);
  return {
    world: start.world + batch.rows,
    feature: start.feature + batch.features.length,
    pick: start.pick + batch.picks.length,
    score: start.score + SCORES_PER_READ * reads,
    cell: start.cell + batch.decisions * (batch.actions + 1),
    result: start.result + batch.decisions * resultLayout(batch).decision,
  };
}

/** Written word by word in the order of `Cell`'s fields, as there may be a million. */
function writeCells(cells: Uint32Array, batch: PackedBatch, start: Offsets): void {
  const { rows, decisions, actions, histogram: { min, max } = { min: 0, max: 1 } } = batch;
  const [worlds, stride, layout] = [rows / decisions, actions + 1, resultLayout(batch)];
  const [low, binsPerUnit] = new Uint32Array(
    Float32Array.of(min, layout.bins / (max - min)).buffer,
  );
  for (let decision = 0; decision < decisions; decision++) {
    for (let column = 0; column < stride; column++) {
      cells.set([
        start.world + decision * worlds,
        worlds,
        start.pick + decision * worlds * stride + column,
        stride,
        start.result + decision * layout.decision + column * layout.cell,
        column < actions ? layout.bins : 0,
        low,
        binsPerUnit,
      ], CELL_WORDS * (start.cell + decision * stride + column));
    }
  }
}

function tabulate(length: number, value: (index: number) => number): Float32Array {
  const values = new Float32Array(length);
  for (let index = 0; index < length; index++) values[index] = value(index);
  return values;
}

function readExpectation(batch: PackedBatch, floats: Float32Array): OracleResult {
  const words = new Uint32Array(floats.buffer, floats.byteOffset);
  const { decisions, actions } = batch;
  const { bins, cell, decision } = resultLayout(batch);
  const at = (i: number): number => Math.floor(i / actions) * decision + i % actions * cell;
  const share = (i: number): number =>
    words[at(Math.floor(i / bins)) + MOMENTS + i % bins] / BIN_UNIT;
  return {
    mean: tabulate(decisions * actions, (i) => floats[at(i)]),
    variance: tabulate(decisions * actions, (i) => floats[at(i) + 1]),
    meanValue: tabulate(decisions, (i) => floats[i * decision + actions * cell]),
    ...bins > 0 && { histogram: tabulate(decisions * actions * bins, share) },
  };
}

function readWorlds(
  { rows, actions, picks }: PackedBatch,
  scores: Float32Array,
): Pick<OracleResult, "q" | "value"> {
  return {
    q: tabulate(rows * actions, (i) => scores[picks[i + Math.floor(i / actions)]]),
    value: tabulate(rows, (row) => scores[picks[row * (actions + 1) + actions]]),
  };
}

export function mergeBatches(batches: readonly PackedBatch[], sizes: PassSizes): DeviceBatch {
  const starts: Offsets[] = [{ world: 0, feature: 0, pick: 0, score: 0, cell: 0, result: 0 }];
  batches.forEach((batch, index) => starts.push(after(starts[index], batch)));
  const total = starts[batches.length];
  const features = new Uint32Array(total.feature);
  const picks = new Uint32Array(total.pick);
  const shares = new Float32Array(total.world);
  const cells = new Uint32Array(CELL_WORDS * total.cell);
  batches.forEach((batch, index) => {
    const start = starts[index];
    features.set(batch.features, start.feature);
    picks.set(batch.picks.map((pick) => start.score + pick), start.pick);
    shares.set(batch.shares, start.world);
    writeCells(cells, batch, start);
  });
  const { loads, ...plan } = planPasses(batches.flatMap(({ worlds }) => worlds), sizes);
  return {
    inputs: { ...plan, features, picks, shares, cells },
    outputBytes: { results: 4 * total.result, scores: 4 * total.score },
    loads,
    cellCount: total.cell,
    perWorld: batches.some(({ perWorld }) => perWorld),
    split: (results, scores) =>
      batches.map((batch, index) => ({
        ...readExpectation(batch, new Float32Array(results, 4 * starts[index].result)),
        ...batch.perWorld && scores &&
          readWorlds(batch, new Float32Array(scores, 4 * starts[index].score)),
      })),
  };
}
