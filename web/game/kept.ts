/** What the browser keeps of the game: each tab its own, and the last one played for a new tab. */
const VERSION = 1;

export const STRENGTHS = [16, 64, 256, 1024];

/** The visitor's player, from 0. One who watches has none. */
export type Seat = number | null;

export interface Move {
  readonly action: number;
  readonly by: number | "chance";
}

export interface Kept {
  readonly seat: Seat;
  readonly simulations: number;
  readonly moves: readonly Move[];
}

const FRESH: Kept = { seat: 0, simulations: STRENGTHS[1], moves: [] };

/** Sites on one host share its storage, so the key has the site's folder. */
function key(): string {
  return `kiln.game ${new URL(".", location.href).pathname}`;
}

function isIndex(value: unknown): boolean {
  return Number.isInteger(value) && Number(value) >= 0;
}

/** Storage may be forbidden or damaged, and the page works without it. */
function read(storage: () => Storage, rules: string): Kept | undefined {
  try {
    const stored = JSON.parse(storage().getItem(key())!);
    const { seat, simulations, moves }: Kept = stored;
    const sound = stored.version === VERSION && stored.rules === rules &&
      (seat === null || isIndex(seat)) && STRENGTHS.includes(simulations) &&
      moves.every(({ action, by }) => isIndex(action) && (by === "chance" || isIndex(by)));
    return sound ? { seat, simulations, moves } : undefined;
  } catch {
    return undefined;
  }
}

export function loadKept(rules: string): Kept {
  return read(() => sessionStorage, rules) ?? read(() => localStorage, rules) ?? FRESH;
}

/** A game is written whole and never merged, so two tabs cannot mix their moves. */
export function keep(rules: string, { seat, simulations, moves }: Kept): void {
  const text = JSON.stringify({ version: VERSION, rules, seat, simulations, moves });
  try {
    for (const storage of [sessionStorage, localStorage]) storage.setItem(key(), text);
  } catch {
    // The game goes on, but will not survive a reload.
  }
}
