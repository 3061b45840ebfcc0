import code from "../../shaders/games/2048.wgsl" with { type: "text" };
import { drawGrid, type PlayableGame } from "./playable.ts";

function score(state: Uint8Array<ArrayBuffer>): number {
  return new DataView(state.buffer, state.byteOffset).getUint32(16, true);
}

/** 2048, with random playouts. The actions are left, up, right and down, 0 to 3. */
export const GAME_2048: PlayableGame = {
  shader: { name: "2048.wgsl", code },
  actionNames: ["left", "up", "right", "down"],
  players: 1,
  actions: 4,
  observation: { tokens: 16, vocabularies: [16, 18] },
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
