/** What the browser keeps of the Othello view. */
import type { Side } from "../../src/othello/mod.ts";
import type { Format } from "../shared/shelf.ts";
import { FULL_STRENGTH, LEVELS, MOVE_MS } from "./levels.ts";
import { NO_GAME } from "./link.ts";

export interface KeptGame {
  readonly link: string;
  /** The visitor's colour, if it is a game against the engine. */
  readonly side?: Side;
}

export interface Settings {
  readonly level: number;
  readonly moveMs: number;
}

export const FORMAT: Format<KeptGame, Settings> = {
  key: "kiln.othello",
  fresh: {
    settings: { level: FULL_STRENGTH, moveMs: 1000 },
    current: { link: NO_GAME },
    games: [],
  },
  migrate: ({ level, moveMs, games }) => ({
    settings: { level, moveMs },
    current: (games as unknown[])[0],
    games,
  }),
  isSettings: ({ level, moveMs }) =>
    Number.isInteger(level) && level! in LEVELS && MOVE_MS.includes(moveMs!),
  isGame: (game) => typeof game?.link === "string" && [undefined, "X", "O"].includes(game.side),
  identify: ({ link }) => link,
};
