/** The state of the game, and what the bot should be doing about it. */
import { InputError, WorkerDiedError, WorkerPool } from "../../src/runtime/mod.ts";
import { messageOf } from "../shared/format.ts";
import { Model } from "../shared/model.ts";
import { Shelf } from "../shared/shelf.ts";
import type { Advice, GameCalls, Question, Shown } from "./game_worker.ts";
import { formatOf, type KeptGame, type Move, type Seat, type Settings } from "./kept.ts";
import type { Manifest } from "./manifest.ts";

/** The least time for which a position is shown before the bot or chance moves on from it. */
const PAUSE_MS = 350;

export class Table extends Model {
  seat: Seat;
  simulations: number;
  moves: readonly Move[];
  /** The last position that the Worker described, and the moves that lead to it. */
  shown: Shown & { readonly moves: readonly Move[] } | undefined;
  hint: number | "wanted" | undefined;
  /** What the latest search expected for the player that it moved for or advised. */
  estimate: { readonly player: number; readonly value: number } | undefined;
  problem: string | undefined;
  notice: string | undefined;

  readonly shelf: Shelf<KeptGame, Settings>;
  readonly #manifest: Manifest;
  readonly #worker: WorkerPool<GameCalls>;
  /** Counts the visitor's changes, so that an answer to an earlier state is dropped. */
  #job = 0;
  /** Whether the moves come from storage, and the game's rules have yet to accept them. */
  #replaying = true;
  #working: Promise<void> = Promise.resolve();

  constructor(manifest: Manifest) {
    super();
    this.#manifest = manifest;
    this.#worker = new WorkerPool(new URL(manifest.worker, location.href), { size: 1 });
    this.shelf = new Shelf(formatOf(new URL(".", location.href).pathname, manifest.rules));
    ({ seat: this.seat, moves: this.moves } = this.shelf.current);
    this.simulations = this.shelf.settings.simulations;
  }

  /** The actions that the visitor may play now. */
  get playable(): readonly number[] {
    const { shown } = this;
    return shown?.moves === this.moves && shown.position.player === this.seat
      ? shown.position.actions
      : [];
  }

  get canUndo(): boolean {
    return this.moves.some(({ by }) => by === this.seat);
  }

  play(action: number): void {
    if (!this.playable.includes(action)) return;
    this.#setMoves([...this.moves, { action, by: this.seat! }]);
    this.resume();
  }

  /** Takes back the visitor's last move, and all that followed it. */
  undo(): void {
    if (!this.canUndo) return;
    this.#jumpTo(this.moves.slice(0, this.moves.findLastIndex(({ by }) => by === this.seat)));
  }

  newGame(): void {
    this.shelf.add({ seat: this.seat, moves: [] });
    this.#jumpTo([]);
  }

  previousGame(): void {
    const { previous } = this.shelf;
    if (!previous) return;
    this.shelf.take(previous);
    [this.seat, this.#replaying] = [previous.seat, true];
    this.#jumpTo(previous.moves);
  }

  askForHint(): void {
    if (this.playable.length === 0 || this.hint !== undefined) return;
    this.hint = "wanted";
    this.resume();
  }

  configure(settings: { seat?: Seat; simulations?: number }): void {
    Object.assign(this, settings, { hint: undefined }).resume();
  }

  /** Stops the bot's work, and starts on whatever the game needs now. */
  resume(): void {
    const job = ++this.#job;
    this.problem = undefined;
    this.#worker.broadcast("stop", undefined);
    this.#working = this.#working.then(() => this.#advance(() => job === this.#job))
      .catch((error) => void (job === this.#job && this.#fail(error)));
    this.#publish();
  }

  #jumpTo(moves: readonly Move[]): void {
    this.#setMoves(moves);
    this.estimate = this.notice = undefined;
    this.resume();
  }

  #setMoves(moves: readonly Move[]): void {
    [this.moves, this.hint] = [moves, undefined];
    if (moves.at(-1)?.by === this.seat) this.notice = undefined;
  }

  #publish(): void {
    const { seat, moves, simulations, shelf } = this;
    shelf.settings = { ...shelf.settings, simulations };
    shelf.update({ seat, moves });
    this.changed();
  }

  #fail(error: unknown): void {
    if (error instanceof InputError && this.#replaying && this.moves.length > 0) {
      this.#jumpTo([]);
      this.notice = "The kept game could not be replayed, so this is a new one.";
      return this.changed();
    }
    this.hint = undefined;
    this.problem = error instanceof WorkerDiedError
      ? `The bot stopped, or did not load. Check the connection, and that the host has ` +
        `${this.#manifest.worker} beside this page.`
      : messageOf(error);
    this.changed();
  }

  #question(): Question {
    const { game, model } = this.#manifest;
    const url = (name: string): string => new URL(name, location.href).href;
    return {
      files: { game: url(game), model: model && url(model) },
      simulations: this.simulations,
      actions: this.moves.map(({ action }) => action),
    };
  }

  #note({ value }: Advice, player: Move["by"]): void {
    if (player !== "chance" && value !== undefined) this.estimate = { player, value };
  }

  /** Moves for the bot and for chance, until it is the visitor's turn or the game is over. */
  async #advance(wanted: () => boolean): Promise<void> {
    while (wanted()) {
      const [question, moves] = [this.#question(), this.moves];
      const shown = await this.#worker.call("show", question);
      if (!wanted()) return;
      [this.shown, this.#replaying] = [{ ...shown, moves }, false];
      this.#publish();
      const { player } = shown.position;
      if (player === null || player === this.seat && this.hint !== "wanted") return;
      const pause = new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
      const advice = await this.#worker.call("choose", question);
      if (player !== this.seat && wanted()) await pause;
      if (!wanted()) return;
      this.#note(advice, player);
      if (player === this.seat) {
        this.hint = advice.action;
        return this.changed();
      }
      this.#setMoves([...moves, { action: advice.action, by: player }]);
    }
  }
}
