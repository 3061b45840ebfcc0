/** What `web --view` expects of a module's default export. */
import type { GamePosition } from "../../src/learning/mod.ts";

export interface ViewedGame {
  readonly position: GamePosition;
  /** Every action from the start, chance's included. */
  readonly actions: readonly number[];
  /** The actions that the visitor may play now. There are none while another is to move. */
  readonly playable: readonly number[];
  /** The bot's advice, if the visitor has asked for it. */
  readonly hint?: number;
  /** Plays for the visitor. An action that is not playable is ignored. */
  play(action: number): void;
}

/** Draws a game into `element`, which is emptied before each call. */
export type GameView = (element: HTMLElement, game: ViewedGame) => void;
