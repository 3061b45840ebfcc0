import code from "../../shaders/games/gomoku.wgsl" with { type: "text" };
import type { Symmetry } from "../search/game/game.ts";
import { squareSymmetries } from "../search/game/square_symmetries.ts";
import { drawGrid, type PlayableGame } from "./playable.ts";

const GRID = { rows: 15, columns: 15, width: 3 };

function symmetries(): Symmetry[] {
  return squareSymmetries(15).map((cells) => ({ tokens: cells, actions: cells }));
}

/** Gomoku on 15 × 15, where five or more in a row win. An action is 15 × row + column. */
export const GOMOKU: PlayableGame = {
  shader: { name: "gomoku.wgsl", code },
  actions: 225,
  observation: { tokens: 225, vocabularies: [225, 3], symmetries: /* @__PURE__ */ symmetries() },
  tuning: { exploration: 1.5, firstPlayReduction: 0.2, expandAfter: 8, waveSize: 1024 },
  draw(state): string {
    const rows = new Uint32Array(state.buffer, state.byteOffset);
    const board = drawGrid(GRID, (row, column) => {
      const has = (side: number): number => rows[row] >> 16 * side + column & 1;
      return has(0) ? "X" : has(1) ? "O" : ".";
    });
    const [header] = drawGrid({ ...GRID, rows: 1 }, (_, column) => String(column));
    return [`   ${header}`, ...board.map((line, row) => String(15 * row).padStart(3) + line)].join(
      "\n",
    );
  },
};
