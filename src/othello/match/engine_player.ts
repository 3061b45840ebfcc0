/** Another program as a player, with every move checked. */
import { InputError } from "../../gpu/errors.ts";
import { type Player, Resignation } from "../../search/play/player.ts";
import { mustPass, PASS, play, type Position } from "../board.ts";
import { parseMove } from "../notation.ts";
import { EngineFault } from "./engine_process.ts";
import { othelloPlayer } from "./othello_player.ts";
import type { Speaker } from "./players.ts";

export interface EnginePlayer extends Player {
  /** How long it took over each of its moves, in seconds. */
  readonly thinking: readonly number[];
}

function checkedMove(position: Position, reply: string): number {
  if (reply.toLowerCase() === "resign") throw new Resignation("resigned");
  try {
    const move = parseMove(reply);
    play(position, move);
    return move;
  } catch (error) {
    throw error instanceof InputError ? new EngineFault(`chose badly: ${error.message}`) : error;
  }
}

export function enginePlayer(speaker: Speaker): EnginePlayer {
  const thinking: number[] = [];
  /** An engine has already played the move that it chose. */
  let chose = false;

  async function choose(position: Position): Promise<number> {
    if (mustPass(position)) return PASS;
    const began = performance.now();
    const reply = await speaker.choose(position.side);
    thinking.push((performance.now() - began) / 1000);
    const move = checkedMove(position, reply);
    chose = true;
    return move;
  }
  /** After a fault the program is ended, so that the next game starts it afresh. */
  async function endOnFault(error: unknown): Promise<never> {
    if (error instanceof EngineFault) await speaker.engine[Symbol.asyncDispose]();
    throw error;
  }
  const player = othelloPlayer({
    newGame: () => (chose = false, speaker.newGame().catch(endOnFault)),
    choose: (position) => choose(position).catch(endOnFault),
    async hear(move, { side }): Promise<void> {
      if (!chose) await speaker.hear(move, side).catch(endOnFault);
      chose = false;
    },
  });
  return { ...player, thinking };
}
