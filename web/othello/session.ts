/** The state of the Othello view, and what the engine should be doing about it. */
import {
  type GameRecord,
  legalMoves,
  type Position,
  type Side,
  START,
} from "../../src/othello/mod.ts";
import { messageOf } from "../shared/format.ts";
import { Model } from "../shared/model.ts";
import { Shelf } from "../shared/shelf.ts";
import { type GameFile, readGames } from "./game_file.ts";
import { lineOf, movesOf, noteReview, Turn } from "./game_tree.ts";
import { FORMAT, type KeptGame, type Settings } from "./kept.ts";
import { FULL_STRENGTH, moveAtLevel } from "./levels.ts";
import { grewFrom, holdsGame, linkIn, linkTo, readLink, type SharedGame } from "./link.ts";
import type { TreeStatus } from "./othello_worker.ts";
import { startWorker } from "./start_worker.ts";

const ANALYSIS_MS = 10_000;
const REVIEW_MS = [200, 1000, 5000];
export const XOT_MOVES = 8;

export type Activity = "analysing" | "thinking" | "reviewing" | "drawing";

/** How the tab came to its address. It is "ours" if this page wrote it, as after going back. */
export interface Arrival {
  readonly hash: string;
  readonly ours: boolean;
  readonly reloaded?: boolean;
}

export class Session extends Model implements SharedGame {
  current: Turn = new Turn(START);
  players: GameRecord["players"];
  note: string | undefined;
  imposed: number | undefined;
  /** The visitor's colour in a game against the engine. */
  side: Side | undefined;
  readonly shelf = new Shelf(FORMAT);
  settingUp = false;
  /** Whether scores are wanted, in analysis and in play. */
  readonly #wantsScores = { analysis: true, play: false };
  file: GameFile | undefined;
  /** What was wrong with the visitor's last request. It is shown until their next one. */
  problems: readonly string[] = [];
  /** Why the engine stopped. It is shown until the engine is tried again. */
  failure: string | undefined;
  activity: Activity | undefined;
  device: { adapter: string; again: boolean } | undefined;
  tree: TreeStatus | undefined;
  /** The line that is being reviewed, and how many of its positions are done. */
  review: { readonly line: readonly Turn[]; readonly timeMs: number; done: number } | undefined;

  readonly #hasGpu: boolean;
  #enabled = false;
  #wantsOpening = false;
  #job = 0;
  /** The turns that the running job reports on. */
  #subjects: readonly Turn[] = [];
  /** The turn after the visitor's last move, which gets a reply even if it has had one before. */
  #awaitingReply: Turn | undefined;
  readonly #engine = startWorker({
    opened: (device) => {
      this.device = device;
      this.changed();
    },
    progress: ({ job, index, analysis, tree }) => {
      if (job !== this.#job) return;
      this.#subjects[index].learn(analysis);
      this.tree = tree;
      if (this.review) this.review.done = index + 1;
      this.changed();
    },
  });

  /** A game in the address comes first, except after a reload: the address lags behind the board. */
  constructor(arrival: Arrival, hasGpu: boolean) {
    super();
    this.#hasGpu = hasGpu;
    this.#resume(this.shelf.current);
    if (!arrival.reloaded || !this.shelf.here) this.arrive(arrival);
  }

  /** Writes down what a reload or the next visit needs. */
  keep(): void {
    this.shelf.update(this.#kept);
  }

  configure(settings: Partial<Settings>): void {
    this.shelf.settings = { ...this.shelf.settings, ...settings };
    this.changed();
  }

  get #kept(): KeptGame {
    return { link: linkTo(this), side: this.side };
  }

  get #mode(): "analysis" | "play" {
    const over = legalMoves(this.current.position).length === 0;
    return this.side === undefined || over ? "analysis" : "play";
  }

  /** Someone who is playing sees no scores, unless they ask, until the game is over. */
  get showsScores(): boolean {
    return this.#wantsScores[this.#mode];
  }

  toggleScores(): void {
    this.#wantsScores[this.#mode] = !this.showsScores;
    this.changed();
  }

  /** The engine rests while another view is shown. */
  enable(enabled: boolean): void {
    this.#enabled = enabled && this.#hasGpu;
    this.#plan();
  }

  arrive({ hash, ours }: Arrival): void {
    if (holdsGame(hash)) this.#openLink(hash, ours);
  }

  /** A file or text that cannot be read leaves the game as it is. */
  async open(input: File | string): Promise<boolean> {
    this.#report([]);
    const hash = typeof input === "string" && linkIn(input);
    if (hash) return this.#openLink(hash);
    const { file, problems } = await readGames(input);
    if (file) this.#showFile(file, "add");
    this.#report([...problems, ...this.problems]);
    return problems.length === 0;
  }

  /** The file still has the game that is left, so that is listed only if the visitor added to it. */
  showGame(index: number): void {
    const { file } = this;
    if (!file?.records[index] || index === file.index) return;
    this.#showFile(file, file.turnTo(index, this) ? "add" : "update");
  }

  newGame(start: Position = START): void {
    this.#start({ current: lineOf(start, []) }, this.side);
  }

  setUp(settingUp: boolean): void {
    this.settingUp = settingUp;
    this.#report([]);
  }

  drawOpening(): void {
    this.#wantsOpening = true;
    this.setUp(false);
    this.#plan();
  }

  previousGame(): void {
    this.keep();
    const { previous } = this.shelf;
    if (previous) this.#resume(previous);
  }

  impose(moves: number): void {
    this.imposed = moves;
    this.reviewLine(this.reviewedMs || undefined);
  }

  playAs(side: Side | undefined): void {
    [this.side, this.review, this.#awaitingReply] = [side, undefined, this.current];
    this.#wantsScores.play = false;
    this.problems = [];
    this.#plan();
  }

  /** Whether the board takes the visitor's move. */
  get mayMove(): boolean {
    return this.activity !== "thinking" && this.activity !== "drawing";
  }

  move(square: number): void {
    if (!this.mayMove || !legalMoves(this.current.position).includes(square)) return;
    this.review = undefined;
    this.#playOn();
    this.#goTo(this.#awaitingReply = this.current.after(square).pastPass);
  }

  /** Against the engine, this goes back to the visitor's last move. The moves stay as a variation. */
  undo(): void {
    const choices = this.current.path.slice(0, -1).filter((turn) => turn.pastPass === turn);
    const turn = choices.findLast(({ position }) => position.side === (this.side ?? position.side));
    if (!turn) return;
    this.#playOn();
    this.#goTo(turn);
  }

  /** Scores that came with the end of a game would be hints if it is taken up again. */
  #playOn(): void {
    if (legalMoves(this.current.line.at(-1)!.position).length === 0) this.#wantsScores.play = false;
    this.problems = [];
  }

  step(by: number): void {
    const { line } = this.current;
    this.pick(line[Math.min(Math.max(line.indexOf(this.current) + by, 0), line.length - 1)]);
  }

  /** Looks at another position. Scores that are on show, as after a game's end, stay so. */
  pick(turn: Turn): void {
    if (this.side) this.#wantsScores.play = this.showsScores;
    this.#report([]);
    this.#goTo(turn);
  }

  #goTo(turn: Turn): void {
    if (turn === this.current) return;
    if (turn !== this.#awaitingReply) this.#awaitingReply = undefined;
    for (const each of turn.path) if (each.parent) each.parent.next = each;
    this.current = turn;
    if (this.review) this.changed();
    else this.#plan();
  }

  /** The time for each position that the whole line has had, or 0. */
  get reviewedMs(): number {
    return Math.min(...this.current.line.map(({ reviewedMs }) => reviewedMs));
  }

  /** Nothing, once the line has had the longest review. */
  get nextReviewMs(): number | undefined {
    return REVIEW_MS.find((ms) => ms > this.reviewedMs);
  }

  reviewLine(timeMs = this.nextReviewMs!): void {
    this.#report(this.#hasGpu ? [] : ["The game cannot be reviewed without WebGPU."]);
    if (!this.#hasGpu) return;
    this.review = { line: this.current.line, timeMs, done: 0 };
    this.#wantsScores[this.#mode] = true;
    this.#plan();
  }

  stopReview(): void {
    this.#engine.broadcast("stop", this.#job);
  }

  #report(problems: readonly string[]): void {
    this.problems = problems;
    this.changed();
  }

  /** A kept game comes back with the visitor's colour, and with moves that our address had missed. */
  #openLink(hash: string, ours = false): boolean {
    const games = [this.#kept, ...this.shelf.games];
    const kept = games.find(({ link }) => link === hash) ??
      games.find(({ link }) => ours && grewFrom(link, hash));
    try {
      if (!kept) this.#start(readLink(hash), undefined);
      else if (kept === games[0]) this.setUp(false);
      else this.#resume(kept);
      return true;
    } catch (error) {
      this.#report([`The link could not be read. ${messageOf(error)}`]);
      return false;
    }
  }

  /** One that cannot be read gives way to an empty board, so that Previous game gets past it. */
  #resume(game: KeptGame): void {
    this.shelf.take(game);
    try {
      this.#show(readLink(game.link), game.side);
    } catch (error) {
      this.#show({ current: new Turn(START) }, undefined);
      this.#report([`A kept game could not be read. ${messageOf(error)}`]);
    }
    this.keep();
  }

  #showFile(file: GameFile, listing: "add" | "update"): void {
    this.#start(file.game, undefined, listing);
    this.file = file;
    if (this.current.line.at(-1)!.number > 0 && this.reviewedMs === 0) this.reviewLine();
  }

  #start(game: SharedGame, side: Side | undefined, listing: "add" | "update" = "add"): void {
    this.keep();
    this.#show(game, side);
    this.shelf[listing](this.#kept);
  }

  #show({ current, players, note, imposed }: SharedGame, side: Side | undefined): void {
    Object.assign(this, { current, players, note, imposed, side });
    Object.assign(this, { file: undefined, problems: [], review: undefined, settingUp: false });
    if (this.device) this.device.again = false;
    this.#wantsOpening = this.#wantsScores.play = false;
    this.#plan();
  }

  #wanted(): Activity | undefined {
    const { position, next, analysis, settled } = this.current;
    if (!this.#enabled) return undefined;
    if (this.#wantsOpening) return "drawing";
    if (this.review) return "reviewing";
    if (legalMoves(position).length === 0) return undefined;
    const enginesTurn = this.side !== undefined && this.side !== position.side;
    if (enginesTurn && (!next || this.current === this.#awaitingReply)) return "thinking";
    return settled || analysis?.moves.every(({ exact }) => exact) ? undefined : "analysing";
  }

  /** Drops whatever the engine is doing, and starts what the state now calls for. */
  #plan(): void {
    this.#engine.broadcast("stop", this.#job);
    const job = ++this.#job;
    [this.activity, this.failure] = [this.#wanted(), undefined];
    this.changed();
    if (!this.activity) return;
    this.#run(job).catch((error) => {
      if (job === this.#job) this.failure = `The engine stopped. ${messageOf(error)}`;
    }).finally(() => {
      if (job === this.#job) {
        [this.activity, this.review, this.#wantsOpening] = [undefined, undefined, false];
      }
      this.changed();
    });
  }

  async #run(job: number): Promise<void> {
    if (!this.#wantsOpening) {
      return await (this.review ? this.#runReview(job, this.review) : this.#runSearch(job));
    }
    const moves = await this.#engine.call("opening", job);
    if (job !== this.#job) return;
    if (!moves) throw new Error("It found no level opening.");
    this.#start({ current: lineOf(START, moves), imposed: moves.length }, this.side);
  }

  async #runSearch(job: number): Promise<void> {
    const [turn] = this.#subjects = [this.current];
    const thinking = this.activity === "thinking";
    const { level, moveMs } = this.shelf.settings;
    const glances = level < FULL_STRENGTH || legalMoves(turn.position).length === 1;
    const timeMs = !thinking ? ANALYSIS_MS : glances ? 0 : moveMs;
    const analysis = await this.#engine.call("analyze", {
      job,
      timeMs,
      position: turn.position,
      allMoves: !thinking || glances,
    });
    if (job !== this.#job || !thinking) return;
    this.#goTo(this.#awaitingReply = turn.after(moveAtLevel(analysis!, level)).pastPass);
  }

  async #runReview(
    job: number,
    { line, timeMs }: { line: readonly Turn[]; timeMs: number },
  ): Promise<void> {
    this.#subjects = line;
    const game = {
      number: 1,
      start: line[0].position,
      moves: movesOf(line),
      imposed: this.imposed,
    };
    const review = await this.#engine.call("review", { job, timeMs, game });
    if (job !== this.#job) return;
    if (review) noteReview(line, review, timeMs);
    if (review?.imposedGuessed) this.imposed = review.imposed;
    this.review = undefined;
    this.#plan();
  }
}
