import code from "../../shaders/games/connect_four.wgsl" with { type: "text" };
import { drawGrid, type PlayableGame } from "./playable.ts";

const GRID = { rows: 6, columns: 7, width: 2 };
/** Features 10 and 12 are the columns to a token's left and right. */
const MIRROR = {
  tokens: [6, 5, 4, 3, 2, 1, 0],
  actions: [6, 5, 4, 3, 2, 1, 0],
  features: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 11, 10],
};

/** Connect Four on 7 × 6, with random playouts. An action is a column, 0 to 6. */
export const CONNECT_FOUR: PlayableGame = {
  shader: { name: "connect_four.wgsl", code },
  actions: 7,
  observation: {
    tokens: 7,
    vocabularies: [7, 6, 6, 6, 6, 6, 6, 7, 4, 4, 128, 128, 128],
    symmetries: [MIRROR],
  },
  draw(state): string {
    const discs =
      [...state].map((column) => column.toString(2)).join("").replaceAll("0", "").length;
    // The side to move comes first in the state, and X moved first.
    const [own, foe] = discs % 2 === 0 ? "XO" : "OX";
    const board = drawGrid(GRID, (row, column) => {
      const has = (side: number): number => state[8 * side + column] >> 5 - row & 1;
      return has(0) ? own : has(1) ? foe : ".";
    });
    return [...board, " 0 1 2 3 4 5 6"].join("\n");
  },
};
