/** Othello as any other game, for the tasks that take a `game`. */
import type { PlayableGame } from "../games/playable.ts";
import { discs, moveName, PASS } from "../othello/board.ts";
import { drawBoard } from "../othello/notation.ts";
import { OTHELLO } from "../othello/rules.ts";

export const PLAYABLE_OTHELLO: PlayableGame = {
  ...OTHELLO,
  actionNames: Array.from({ length: PASS + 1 }, (_, move) => moveName(move)),
  draw(state, ply): string {
    const view = new DataView(state.buffer, state.byteOffset);
    const [own, foe] = [view.getBigUint64(0, true), view.getBigUint64(8, true)];
    // The state has no colours. The discs tell whose turn it is too, but only until someone passes.
    const { black, white } = discs({ own, foe, side: "X" });
    return drawBoard({ own, foe, side: (ply ?? black + white) % 2 === 0 ? "X" : "O" });
  },
};
