/** The evaluator's patterns and where their tables lie. A change here is a new weights format. */

/**
 * A group of squares that a mirror of the board maps to itself: the `right` wing is the image of
 * the `left` one, square by square, and the `spine` lies on the mirror's axis. The wings are
 * indexed as an unordered pair, so a pattern and its mirror image share one weight.
 */
export interface Shape {
  readonly name: string;
  readonly left: readonly number[];
  readonly right: readonly number[];
  readonly spine: readonly number[];
  /** How many quarter turns of the board give a new place for it. */
  readonly turns: number;
}

function shape(name: string, layout: string, turns = 4): Shape {
  const [left, spine, right] = layout.split("|").map((part) =>
    (part.match(/\w\d/g) ?? []).map(([file, rank]) => "abcdefgh".indexOf(file) + 8 * (+rank - 1))
  );
  return { name, left, right, spine, turns };
}

export const SHAPES: readonly Shape[] = [
  shape("edge and X squares", "a1 b2 b1 c1 d1 || h1 g2 g1 f1 e1"),
  shape("edge block", "a1 c1 d1 c2 d2 || h1 f1 e1 f2 e2"),
  shape("corner block", "b1 c1 c2 | a1 b2 c3 | a2 a3 b3"),
  shape("corner angle", "b1 c1 d1 e1 | a1 b2 | a2 a3 a4 a5"),
  shape("corner triangle", "b1 c1 d1 c2 | a1 b2 | a2 a3 a4 b3"),
  shape("second row", "a2 b2 c2 d2 || h2 g2 f2 e2"),
  shape("third row", "a3 b3 c3 d3 || h3 g3 f3 e3"),
  shape("fourth row", "a4 b4 c4 d4 || h4 g4 f4 e4"),
  shape("diagonal of 8", "a1 b2 c3 d4 || h8 g7 f6 e5", 2),
  shape("diagonal of 7", "a1 b1 c2 d3 | e4 | h8 h7 g6 f5"),
  shape("diagonal of 6", "b1 c1 d2 e3 || h7 h6 g5 f4"),
  shape("diagonal of 5", "c1 d1 e2 | f3 | h6 h5 g4"),
];

function tableSize({ left, spine }: Shape): number {
  const wings = 3 ** left.length;
  return wings * (wings + 1) / 2 * 3 ** spine.length;
}

/** A phase starts with three tables of counts, each 32 by 32: see features.wgsl. */
const COUNT_ENTRIES = 3 * 32 * 32;

/** Where the table of the shape at `index` starts within a phase. */
export function tableStart(index: number): number {
  return SHAPES.slice(0, index).reduce((start, shape) => start + tableSize(shape), COUNT_ENTRIES);
}

/** Even, because two weights share a word on the device. */
export const PHASE_SIZE = 2 * Math.ceil(tableStart(SHAPES.length) / 2);
export const STAGES = 8;
/** Each stage has one phase for an even number of empty squares and one for an odd number. */
export const WEIGHT_COUNT = 2 * STAGES * PHASE_SIZE;
/** Weights and evaluations are whole numbers of this fraction of a disc. */
export const UNITS_PER_DISC = 16;
