/** One game between two engines, with every move checked. */
import { InputError } from "../../gpu/errors.ts";
import { legalMoves, PASS, play, type Position, type Side, START } from "../board.ts";
import { parseMove } from "../notation.ts";
import { EngineFault } from "./engine_process.ts";
import type { Opening } from "./openings.ts";
import type { Player } from "./players.ts";

export interface RefereedGame {
  readonly moves: readonly number[];
  readonly last: Position;
  /** How long each side took over each of its moves, in seconds. */
  readonly thinking: Readonly<Record<Side, number[]>>;
  /** Who lost before the end, and by what fault unless it resigned. */
  readonly conceded?: { readonly side: Side; readonly fault?: string };
}

function checkedMove(player: Player, position: Position, reply: string): number {
  try {
    const move = parseMove(reply);
    play(position, move);
    return move;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new EngineFault(player.engine, `chose badly: ${error.message}`);
  }
}

export async function refereeGame(
  players: Readonly<Record<Side, Player>>,
  opening: Opening,
): Promise<RefereedGame> {
  const both = [players.X, players.O];
  const game = { moves: [] as number[], last: START, thinking: { X: [], O: [] } };
  try {
    for (const player of both) await player.newGame();
    for (let legal; (legal = legalMoves(game.last)).length > 0;) {
      const { side } = game.last;
      let move: number | undefined = legal[0] === PASS ? PASS : opening[game.moves.length];
      let listeners = both;
      if (move === undefined) {
        const began = performance.now();
        const reply = await players[side].choose(side);
        (game.thinking[side] as number[]).push((performance.now() - began) / 1000);
        if (reply.toLowerCase() === "resign") return { ...game, conceded: { side } };
        move = checkedMove(players[side], game.last, reply);
        listeners = both.filter((player) => player !== players[side]);
      }
      game.moves.push(move);
      game.last = play(game.last, move);
      for (const player of listeners) await player.hear(move, side);
    }
    return game;
  } catch (error) {
    if (!(error instanceof EngineFault)) throw error;
    await error.engine[Symbol.asyncDispose]();
    const side = error.engine === players.X.engine ? "X" : "O";
    return { ...game, conceded: { side, fault: error.message } };
  }
}
