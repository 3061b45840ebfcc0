import code from "../../shaders/games/2048.wgsl" with { type: "text" };
import type { Symmetry } from "../search/game/game.ts";
import { squareSymmetries } from "../search/game/square_symmetries.ts";
import { drawGrid, type PlayableGame } from "./playable.ts";

function score(state: Uint8Array<ArrayBuffer>): number {
  return new DataView(state.buffer, state.byteOffset).getUint32(16, true);
}

/**
 * A direction's image is found by mapping a step in that direction from cell 5, which has all four
 * neighbours.
 */
function symmetries(): Symmetry[] {
  const steps = [-1, -4, 1, 4];
  return squareSymmetries(4).map((cells) => ({
    tokens: cells,
    actions: steps.map((step) => steps.indexOf(cells[5 + step] - cells[5])),
  }));
}

/** 2048, with random playouts. The actions are left, up, right and down, 0 to 3. */
export const GAME_2048: PlayableGame = {
  shader: { name: "2048.wgsl", code },
  actionNames: ["left", "up", "right", "down"],
  players: 1,
  actions: 4,
  observation: { tokens: 16, vocabularies: [16, 18], symmetries: /* @__PURE__ */ symmetries() },
  // Moves differ by a few hundred points, which is thousandths of a result.
  tuning: { exploration: 0.05, virtualLoss: 0, expandAfter: 8 },
  score,
  draw(state): string {
    const board = drawGrid({ rows: 4, columns: 4, width: 7 }, (row, column) => {
      const tile = state[4 * row + column];
      return tile === 0 ? "." : String(2 ** tile);
    });
    return [...board, `Score: ${score(state)}`].join("\n");
  },
};
