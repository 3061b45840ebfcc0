/** The games that a browser keeps: one on the board of each tab, and a list that all tabs share. */
const VERSION = 2;
export const MOST_GAMES = 20;

export interface Kept<Game, Settings> {
  readonly settings: Settings;
  /** The game on the board. In the shared storage it is that of the tab that wrote last. */
  readonly current: Game;
  /** The latest first. */
  readonly games: readonly Game[];
}

type Stored = Record<string, unknown>;

export interface Format<Game, Settings> {
  readonly key: string;
  readonly fresh: Kept<Game, Settings>;
  /** Gives what was stored as version 1 the shape of `Kept`. */
  migrate(stored: Stored): Stored;
  isSettings(value: Partial<Settings>): boolean;
  isGame(value: Partial<Game> | null): boolean;
  /** Tells games apart. A game with the identity of the fresh one is not listed. */
  identify(game: Game): string;
}

/** Merely naming a storage throws where it is forbidden, so each is asked for when it is used. */
export type Storages = Record<"tab" | "shared", () => Pick<Storage, "getItem" | "setItem">>;

const BROWSER: Storages = { tab: () => sessionStorage, shared: () => localStorage };

/** Each change reads the list again and alters only this tab's entry, so tabs keep each other's. */
export class Shelf<Game, Settings> {
  settings: Settings;
  current: Game;
  /** Whether this tab kept `current`, and not an earlier visit or another tab. */
  readonly here: boolean;
  #games: readonly Game[];
  readonly #format: Format<Game, Settings>;
  readonly #storages: Storages;

  /** A reload goes on where the tab was, and a new tab takes up the game that was played last. */
  constructor(format: Format<Game, Settings>, storages = BROWSER) {
    [this.#format, this.#storages] = [format, storages];
    const [own, shared] = [this.#read("tab"), this.#read("shared")];
    ({ settings: this.settings, current: this.current } = own ?? shared ?? format.fresh);
    this.here = own !== undefined;
    // Version 1 had a list in each tab, which may hold games that another tab then erased.
    this.#games = [...shared?.games ?? [], ...own?.games ?? []];
    if (own?.games.length) this.#write(this.#games);
  }

  get games(): readonly Game[] {
    return this.#games = this.#read("shared")?.games ?? this.#games;
  }

  /** The game after this one in the list, which goes round. */
  get previous(): Game | undefined {
    const { games } = this;
    const game = games[(this.#indexIn(games) + 1) % games.length];
    return game && this.#indexIn([game]) < 0 ? game : undefined;
  }

  /** The game on the board has moved on. */
  update(game: Game): void {
    const { games } = this;
    const index = this.#indexIn(games);
    this.current = game;
    this.#write(index < 0 ? [game, ...games] : games.with(index, game));
  }

  /** Another game takes the board. The one that it replaces becomes its previous game. */
  add(game: Game): void {
    const games = [game, this.current, ...this.games];
    this.current = game;
    this.#write(games);
  }

  /** A listed game takes the board. The order stays, so that `previous` reaches every game. */
  take(game: Game): void {
    this.update(this.current);
    this.current = game;
    this.update(game);
  }

  #indexIn(games: readonly Game[], game = this.current): number {
    const { identify } = this.#format;
    return games.map(identify).indexOf(identify(game));
  }

  /** Storage may be forbidden or damaged, and the page works without it. */
  #read(place: keyof Storages): Kept<Game, Settings> | undefined {
    const { key, migrate, isSettings, isGame } = this.#format;
    try {
      const stored = JSON.parse(this.#storages[place]().getItem(key)!);
      if (stored.version !== 1 && stored.version !== VERSION) return undefined;
      const { settings, current, games } = stored.version === 1 ? migrate(stored) : stored;
      if (!isSettings(settings)) return undefined;
      const onBoard = isGame(current) ? current : this.#format.fresh.current;
      return { settings, current: onBoard, games: games.filter(isGame) };
    } catch {
      return undefined;
    }
  }

  #write(games: readonly Game[]): void {
    const { key, fresh } = this.#format;
    const { settings, current } = this;
    const all = [fresh.current, ...games];
    this.#games = games.filter((game, index) => this.#indexIn(all, game) === index + 1)
      .slice(0, MOST_GAMES);
    const text = (games: readonly Game[]): string =>
      JSON.stringify({ version: VERSION, settings, current, games });
    try {
      this.#storages.tab().setItem(key, text([]));
      this.#storages.shared().setItem(key, text(this.#games));
    } catch {
      // The games last as long as the page.
    }
  }
}
