/** What the browser keeps of the Othello view, for this tab and for the next visit. */
import type { Side } from "../../src/othello/mod.ts";
import { FULL_STRENGTH, LEVELS, MOVE_MS } from "./levels.ts";

const KEY = "kiln.othello";
const VERSION = 1;
const MOST_GAMES = 20;

export interface KeptGame {
  readonly link: string;
  /** The visitor's colour, if it is a game against the engine. */
  readonly side?: Side;
}

export interface Kept {
  readonly level: number;
  readonly moveMs: number;
  /** The game on the board, and then those that it replaced, the latest first. */
  readonly games: readonly KeptGame[];
}

function isGame(game: Partial<KeptGame> | null): game is KeptGame {
  return typeof game?.link === "string" && [undefined, "X", "O"].includes(game.side);
}

/** Storage may be forbidden or damaged, and the page works without it. */
function read(storage: () => Storage): Kept | undefined {
  try {
    const { version, level, moveMs, games } = JSON.parse(storage().getItem(KEY)!);
    const sound = version === VERSION && LEVELS[level]?.name && MOVE_MS.includes(moveMs);
    return sound ? { level: Number(level), moveMs, games: games.filter(isGame) } : undefined;
  } catch {
    return undefined;
  }
}

/** `here` says that this tab kept it, and not an earlier visit or another tab. */
export function loadKept(): Kept & { readonly here: boolean } {
  const own = read(() => sessionStorage);
  const fresh = { level: FULL_STRENGTH, moveMs: 1000, games: [] };
  return { ...own ?? read(() => localStorage) ?? fresh, here: own !== undefined };
}

export function keep({ level, moveMs, games }: Kept): void {
  const text = JSON.stringify({
    version: VERSION,
    level,
    moveMs,
    games: games.slice(0, MOST_GAMES),
  });
  try {
    for (const storage of [sessionStorage, localStorage]) storage.setItem(KEY, text);
  } catch {
    // The address still holds the game.
  }
}
