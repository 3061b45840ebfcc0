/** What the referee asks of anything that plays. */
import { InputError, KilnError } from "../../gpu/errors.ts";
import type { GamePosition } from "../game/position.ts";

/** An action for each game, or `null` for one that is over. */
export type Actions = readonly (number | null)[];

/**
 * A participant that tracks some games at once, and knows their rules. A forest tracks many, and
 * other players one.
 */
export interface Player {
  /** Starts this many games from the first position. */
  reset(games: number): Promise<void>;
  /** Whose turn it is in each game, or how it ended. */
  positions(): Promise<readonly Pick<GamePosition, "player" | "results">[]>;
  /** Its move in each game, or an outcome where chance moves. */
  choose(): Promise<Actions>;
  /** Tells it what was played, whoever chose it. */
  advance(actions: Actions): Promise<void>;
}

/** A player throws this to lose the games that are under way. */
export class Forfeit extends KilnError {
  static override readonly name: string = "Forfeit";
}

/** A forfeit by choice, which is not reported as a fault. */
export class Resignation extends Forfeit {
  static override readonly name: string = "Resignation";
}

const MOST_LISTED = 20;

/** What is wrong with playing `action` after `ply` others, or `undefined` if it is legal. */
export function whyIllegal(
  action: number,
  legal: readonly number[],
  ply: number,
): string | undefined {
  if (legal.includes(action)) return undefined;
  const more = legal.length > MOST_LISTED ? ` and ${legal.length - MOST_LISTED} more` : "";
  const instead = legal.length === 0
    ? "the game is over"
    : `the legal ones are ${legal.slice(0, MOST_LISTED).join(", ")}${more}`;
  return `action ${action} is not legal after ${ply} actions; ${instead}`;
}

/** Players check their own choices, so an action that fails here came from an opening. */
export function requireLegal(action: number, legal: readonly number[], ply: number): void {
  const fault = whyIllegal(action, legal, ply);
  if (fault) throw new InputError(`opening: ${fault}`);
}
