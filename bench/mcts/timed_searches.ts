/** The measurement of firefox_search.ts, which runs it in both places. */
import { Gpu, OthelloEngine, positionsOf, readRecords } from "../../src/othello/mod.ts";

const OPENINGS = [
  "f5d6c3d3c4",
  "f5f6e6f4",
  "f5f4e3f6d3",
  "c4e3f6e6f5",
  "d3c5f6f5e6",
  "e6f4c3c4d3",
  "f5d6c5f4e3",
];
const WARM_UP = 2;

/** Grows a tree from unrelated positions for 500 ms each. The first two only warm up. */
export async function timedSearches(): Promise<
  { simulations: number; seconds: number; profile: string }[]
> {
  using gpu = await Gpu.open();
  using engine = await OthelloEngine.create(gpu, { alphaBeta: false });
  const found = [];
  for (const game of readRecords(OPENINGS.join("\n")).games) {
    const { simulations, seconds } = await engine.analyze(positionsOf(game).at(-1)!, {
      timeMs: 500,
    });
    found.push({ simulations, seconds, profile: gpu.profile.base });
  }
  return found.slice(WARM_UP);
}
