/** One game between two GTP engines, with every move checked. */
import { InputError } from "../../gpu/errors.ts";
import { legalMoves, PASS, play, type Position, type Side, START } from "../board.ts";
import { moveName, parseMove } from "../notation.ts";
import { EngineFault, type GtpPlayer } from "./gtp_player.ts";
import type { Opening } from "./openings.ts";

export interface RefereedGame {
  readonly moves: readonly number[];
  readonly last: Position;
  /** How long each side took over each of its moves, in seconds. */
  readonly thinking: Readonly<Record<Side, number[]>>;
  /** Who lost before the end, and by what fault unless it resigned. */
  readonly conceded?: { readonly side: Side; readonly fault?: string };
}

const COLOURS = { X: "black", O: "white" } as const;

function checkedMove(player: GtpPlayer, position: Position, reply: string): number {
  try {
    const move = parseMove(reply);
    play(position, move);
    return move;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new EngineFault(player, `answered genmove badly: ${error.message}`);
  }
}

export async function refereeGame(
  players: Readonly<Record<Side, GtpPlayer>>,
  opening: Opening,
): Promise<RefereedGame> {
  const both = [players.X, players.O];
  const game = { moves: [] as number[], last: START, thinking: { X: [], O: [] } };
  try {
    for (const player of both) {
      await player.offer("set_game Othello");
      await player.offer("boardsize 8");
      await player.require("clear_board");
    }
    for (let legal; (legal = legalMoves(game.last)).length > 0;) {
      const { side } = game.last;
      let move: number | undefined = legal[0] === PASS ? PASS : opening[game.moves.length];
      let listeners = both;
      if (move === undefined) {
        const began = performance.now();
        const reply = await players[side].require(`genmove ${COLOURS[side]}`);
        (game.thinking[side] as number[]).push((performance.now() - began) / 1000);
        if (reply.toLowerCase() === "resign") return { ...game, conceded: { side } };
        move = checkedMove(players[side], game.last, reply);
        listeners = both.filter((player) => player !== players[side]);
      }
      game.moves.push(move);
      game.last = play(game.last, move);
      const command = `play ${COLOURS[side]} ${moveName(move)}`;
      // Some engines need to hear of a pass; others have passed by themselves and refuse it.
      for (const player of listeners) await player[move === PASS ? "offer" : "require"](command);
    }
    return game;
  } catch (error) {
    if (!(error instanceof EngineFault)) throw error;
    await error.player[Symbol.asyncDispose]();
    const side = error.player === players.X ? "X" : "O";
    return { ...game, conceded: { side, fault: error.message } };
  }
}
