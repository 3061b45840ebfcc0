/** What the browser keeps of a game's site. */
import type { Format } from "../shared/shelf.ts";

export const STRENGTHS = [16, 64, 256, 1024];

/** The visitor's player, from 0. One who watches has none. */
export type Seat = number | null;

export interface Move {
  readonly action: number;
  readonly by: number | "chance";
}

export interface KeptGame {
  readonly seat: Seat;
  readonly moves: readonly Move[];
}

export interface Settings {
  readonly rules: string;
  readonly simulations: number;
}

function isIndex(value: unknown): boolean {
  return Number.isInteger(value) && Number(value) >= 0;
}

function isMove(move: Move | null): boolean {
  return isIndex(move?.action) && (move!.by === "chance" || isIndex(move!.by));
}

/** Sites on one host share its storage, so the key has the site's folder. */
export function formatOf(folder: string, rules: string): Format<KeptGame, Settings> {
  return {
    key: `kiln.game ${folder}`,
    fresh: {
      settings: { rules, simulations: STRENGTHS[1] },
      current: { seat: 0, moves: [] },
      games: [],
    },
    migrate: ({ rules, simulations, seat, moves }) => ({
      settings: { rules, simulations },
      current: { seat, moves },
      games: [{ seat, moves }],
    }),
    isSettings: (settings) => settings.rules === rules && STRENGTHS.includes(settings.simulations!),
    isGame: (game) =>
      Array.isArray(game?.moves) && game.moves.every(isMove) &&
      (game.seat === null || isIndex(game.seat)),
    identify: ({ moves }) => moves.map(({ action }) => action).join(),
  };
}
