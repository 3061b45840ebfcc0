/** The state of the Othello view, and what the engine should be doing about it. */
import {
  type GameRecord,
  legalMoves,
  type Position,
  type Side,
  START,
} from "../../src/othello/mod.ts";
import { WorkerPool } from "../../src/runtime/mod.ts";
import { messageOf } from "../shared/format.ts";
import { Model } from "../shared/model.ts";
import { lineOf, movesOf, Turn } from "./game_tree.ts";
import { keep, type Kept, type KeptGame, loadKept } from "./kept.ts";
import { FULL_STRENGTH, moveAtLevel } from "./levels.ts";
import { linkTo, readLink, type SharedGame } from "./link.ts";
import type { EngineCalls, EngineEvents, TreeStatus } from "./othello_worker.ts";

const ANALYSIS_MS = 10_000;
const REVIEW_MS = [200, 1000, 5000];
const ERRORS_SHOWN = 5;
export const XOT_MOVES = 8;

export type Activity = "analysing" | "thinking" | "reviewing" | "drawing";

function startWorker(host?: EngineEvents): WorkerPool<EngineCalls> {
  return new WorkerPool(new URL("./othello_worker.ts", import.meta.url), { size: 1, host });
}

export class Session extends Model implements SharedGame {
  current: Turn = new Turn(START);
  players: GameRecord["players"];
  note: string | undefined;
  imposed: number | undefined;
  /** The visitor's colour in a game against the engine. */
  side: Side | undefined;
  level: number;
  moveMs: number;
  /** The games that others took the place of, the latest first. */
  earlier: readonly KeptGame[];
  /** Whether scores are wanted, in analysis and in play. */
  readonly #wantsScores = { analysis: true, play: false };
  /** The games of the last file, and which of them is on the board. */
  games: readonly GameRecord[] = [];
  gameIndex = 0;
  problems: readonly string[] = [];
  activity: Activity | undefined;
  device: { adapter: string; again: boolean } | undefined;
  tree: TreeStatus | undefined;
  /** The line that is being reviewed, and how many of its positions are done. */
  review: { readonly line: readonly Turn[]; readonly timeMs: number; done: number } | undefined;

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

  /** A reload goes on where the tab was. Otherwise a game in the address comes first. */
  constructor(hash: string, reloaded: boolean) {
    super();
    const { level, moveMs, games, here } = loadKept();
    [this.level, this.moveMs, this.earlier] = [level, moveMs, games];
    const resumes = here && (reloaded || hash === games[0]?.link || !hash.includes("?"));
    if (resumes) this.restore();
    else this.openLink(hash);
    this.earlier = this.earlier.filter(({ link }) => link !== "#othello");
  }

  /** Writes down what a reload or the next visit needs. */
  keep(): void {
    const { level, moveMs, side } = this;
    keep({ level, moveMs, games: [{ link: linkTo(this), side }, ...this.earlier] });
  }

  configure(settings: Partial<Pick<Kept, "level" | "moveMs">>): void {
    Object.assign(this, settings).changed();
  }

  get #mode(): "analysis" | "play" {
    const over = legalMoves(this.current.line.at(-1)!.position).length === 0;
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
    this.#enabled = enabled;
    this.#plan();
  }

  openLink(hash: string): void {
    try {
      const shared = hash === linkTo(this) ? undefined : readLink(hash);
      if (shared) this.#start(shared, { side: undefined });
    } catch (error) {
      this.problems = [`The link could not be read. ${messageOf(error)}`];
      this.changed();
    }
  }

  /** A file or text that cannot be read leaves the game as it is. */
  async open(input: File | string): Promise<boolean> {
    const named = (text: string): string =>
      typeof input === "string" ? messageOf(text) : `${input.name}: ${text}`;
    // A Worker of its own, because the engine's may be busy compiling.
    using reader = startWorker();
    const { games, errors } = await reader.call("read", input)
      .catch((error) => ({ games: [], errors: [error.message as string] }));
    if (games.length > 0) this.showGame(0, games);
    const more = errors.length > ERRORS_SHOWN ? [`and ${errors.length - ERRORS_SHOWN} more`] : [];
    this.problems = [
      ...errors.slice(0, ERRORS_SHOWN).map(named),
      ...more,
    ];
    this.changed();
    return errors.length === 0;
  }

  showGame(index: number, games = this.games): void {
    const { start, moves, ...details } = games[index];
    // Stepping through a file loses nothing, as the file is still open.
    const earlier = games === this.games ? this.earlier : undefined;
    this.#start({ ...details, current: lineOf(start, moves) }, { side: undefined, earlier });
    [this.games, this.gameIndex] = [games, index];
    if (moves.length > 0) this.reviewLine();
  }

  newGame(start: Position = START): void {
    this.#start({ current: lineOf(start, []) }, { side: this.side });
  }

  drawOpening(): void {
    this.#wantsOpening = true;
    this.#plan();
  }

  /** Goes back to the game before. The one on the board goes to the end of the line, and is not lost. */
  restore(): void {
    const [{ link, side } = { link: "" }, ...rest] = this.earlier;
    try {
      const game = readLink(link) ?? { current: new Turn(START) };
      this.#start(game, { side, earlier: [...rest, ...this.#worthKeeping()] });
    } catch (error) {
      [this.earlier, this.problems] = [rest, [`That game could not be read. ${messageOf(error)}`]];
      this.changed();
    }
  }

  impose(moves: number): void {
    this.imposed = moves;
    this.reviewLine(this.reviewedMs);
  }

  playAs(side: Side | undefined): void {
    [this.side, this.review, this.#awaitingReply] = [side, undefined, this.current];
    this.#wantsScores.play = false;
    this.#plan();
  }

  /** Whether the board takes the visitor's move. */
  get mayMove(): boolean {
    return this.activity !== "thinking" && this.activity !== "drawing";
  }

  move(square: number): void {
    if (!this.mayMove || !legalMoves(this.current.position).includes(square)) return;
    this.review = undefined;
    this.goTo(this.#awaitingReply = this.current.after(square).pastPass);
  }

  /** Against the engine, this goes back to the visitor's last move. The moves stay as a variation. */
  undo(): void {
    const choices = this.current.path.slice(0, -1).filter((turn) => turn.pastPass === turn);
    const turn = choices.findLast(({ position }) => position.side === (this.side ?? position.side));
    if (turn) this.goTo(turn);
  }

  step(by: number): void {
    const { line } = this.current;
    this.goTo(line[Math.min(Math.max(line.indexOf(this.current) + by, 0), line.length - 1)]);
  }

  goTo(turn: Turn): void {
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
    this.review = { line: this.current.line, timeMs, done: 0 };
    if (this.side) this.#wantsScores[this.#mode] = true;
    this.#plan();
  }

  stopReview(): void {
    this.#engine.broadcast("stop", this.#job);
  }

  #worthKeeping(): KeptGame[] {
    const link = linkTo(this);
    return link === "#othello" ? [] : [{ link, side: this.side }];
  }

  #start(
    { current, players, note, imposed }: SharedGame,
    { side, earlier = [...this.#worthKeeping(), ...this.earlier] }: {
      side: Side | undefined;
      earlier?: readonly KeptGame[];
    },
  ): void {
    Object.assign(this, { current, players, note, imposed, side });
    const onBoard = linkTo(this);
    this.earlier = earlier.filter(({ link }, index) =>
      link !== onBoard && index === earlier.findIndex((other) => other.link === link)
    );
    Object.assign(this, { games: [], problems: [], review: undefined });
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
    this.activity = this.#wanted();
    this.changed();
    if (!this.activity) return;
    this.#run(job).catch((error) => {
      if (job === this.#job) this.problems = [`The engine stopped. ${messageOf(error)}`];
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
    this.#start({ current: lineOf(START, moves), imposed: moves.length }, { side: this.side });
  }

  async #runSearch(job: number): Promise<void> {
    const [turn] = this.#subjects = [this.current];
    const thinking = this.activity === "thinking";
    const { level } = this;
    const glances = level < FULL_STRENGTH || legalMoves(turn.position).length === 1;
    const timeMs = !thinking ? ANALYSIS_MS : glances ? 0 : this.moveMs;
    const analysis = await this.#engine.call("analyze", {
      job,
      timeMs,
      position: turn.position,
      allMoves: !thinking || glances,
    });
    if (job !== this.#job || !thinking) return;
    this.goTo(this.#awaitingReply = turn.after(moveAtLevel(analysis!, level)).pastPass);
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
    review?.positions.forEach(({ analysis, played, moveNumber }, index) => {
      Object.assign(line[index], { analysis, reviewedMs: timeMs, settled: played !== undefined });
      const mistake = review.mistakes.find((each) =>
        each.moveNumber === moveNumber && each.played === played
      );
      if (line[index + 1]) line[index + 1].mistake = mistake;
    });
    if (review?.imposedGuessed) this.imposed = review.imposed;
    this.review = undefined;
    this.#plan();
  }
}
