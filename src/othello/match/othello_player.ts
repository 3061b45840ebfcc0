/** Othello's rules on the host, which make a player of anything that chooses moves. */
import { type Player, requireLegal } from "../../search/play/player.ts";
import { finalScore, forBlack, isOver, legalMoves, play, type Position, START } from "../board.ts";

export interface Chooser {
  newGame?(): Promise<void>;
  /** `moves` led to the position. The answer must be legal. */
  choose(position: Position, moves: readonly number[]): Promise<number>;
  /** Told of every move, with the position before it. */
  hear?(move: number, position: Position): Promise<void>;
}

/** It follows one game at a time. Black has seat 0. */
export function othelloPlayer(chooser: Chooser): Player {
  let position = START;
  let moves: number[] = [];
  return {
    async reset(): Promise<void> {
      [position, moves] = [START, []];
      await chooser.newGame?.();
    },
    positions(): ReturnType<Player["positions"]> {
      if (!isOver(position)) return Promise.resolve([{ player: Number(position.side === "O") }]);
      const black = (1 + Math.sign(forBlack(finalScore(position), position.side))) / 2;
      return Promise.resolve([{ player: null, results: [black, 1 - black] }]);
    },
    choose: async () => [await chooser.choose(position, moves)],
    async advance([move]): Promise<void> {
      requireLegal(move!, legalMoves(position), moves.length);
      await chooser.hear?.(move!, position);
      moves.push(move!);
      position = play(position, move!);
    },
  };
}
