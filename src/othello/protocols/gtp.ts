/**
 * Version 2 of the Go Text Protocol, as Othello programs speak it. A forced pass may be sent, asked
 * for or skipped, so `undo` takes back one `play` or `genmove`. A bad command changes nothing.
 */
import { InputError, messageOf } from "../../gpu/errors.ts";
import {
  finalScore,
  forBlack,
  isOver,
  legalMoves,
  PASS,
  play,
  type Position,
  type Side,
  sideName,
} from "../board.ts";
import { DEFAULT_MOVE_MS } from "../engine.ts";
import { Game } from "../game.ts";
import { drawBoard, parseMove, quoted } from "../notation.ts";
import { withForcedPass } from "../records/record.ts";
import { Clock, type TimeControl } from "./clock.ts";
import { GOGUI_RULES } from "./gogui_rules.ts";
import { capitalMove, ENGINE_NAME, moveToPlay, type ProtocolOptions } from "./protocol.ts";

/** A handler's arguments are exactly its parameters. */
type Handler = (...words: string[]) => string | void | Promise<string>;

const VERSION = "0.1.0";

function parseColour(word: string): Side {
  if (/^(b|black)$/i.test(word)) return "X";
  if (/^(w|white)$/i.test(word)) return "O";
  throw new InputError(`syntax error: expected black or white, found ${quoted(word)}`);
}

function parseNumber(word: string, form = /^\d{1,9}(\.\d+)?$/): number {
  if (form.test(word)) return Number(word);
  throw new InputError(`syntax error: expected a number, found ${quoted(word)}`);
}

const WHOLE = /^\d{1,9}$/;
const SIGNED = /^[-+]?\d{1,9}(\.\d*)?$/;

/** Controllers look for the standard's words at the start of an error. */
function failingAs<T>(words: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${words}: ${error.message}`) : error;
  }
}

class GtpSession {
  #game = new Game();
  #control: TimeControl | undefined;
  #clocks: Partial<Record<Side, Clock>> = {};

  constructor(readonly options: ProtocolOptions) {}

  readonly handlers: ReadonlyMap<string, Handler> = new Map(Object.entries<Handler>({
    protocol_version: () => "2",
    name: () => ENGINE_NAME,
    version: () => VERSION,
    known_command: (name) => String(this.handlers.has(name.toLowerCase())),
    list_commands: () => [...this.handlers.keys()].join("\n"),
    quit: () => {},
    list_games: () => "Othello",
    set_game: (name) => {
      if (!/^(othello|reversi)$/i.test(name)) throw new InputError("unsupported game");
    },
    boardsize: (size) => {
      if (parseNumber(size, WHOLE) !== 8) throw new InputError("unacceptable size");
      this.#newGame();
    },
    clear_board: () => this.#newGame(),
    komi: (komi) => void parseNumber(komi, SIGNED),
    play: (colour, vertex) => {
      const [side, move] = [
        parseColour(colour),
        failingAs("syntax error", () => parseMove(vertex)),
      ];
      failingAs("illegal move", () => this.#game.play(move, side));
    },
    genmove: async (colour) => {
      const [side, began] = [parseColour(colour), performance.now()];
      const move = await this.#choose(side);
      this.#game.play(move, side);
      this.#clocks[side]?.spend(performance.now() - began);
      return capitalMove(move, "pass");
    },
    reg_genmove: async (colour) => capitalMove(await this.#choose(parseColour(colour)), "pass"),
    undo: () => {
      if (!this.#game.undo()) throw new InputError("cannot undo");
    },
    time_settings: (main, period, moves) => {
      const [mainMs, periodMs] = [main, period].map((word) => 1000 * parseNumber(word));
      const periodMoves = parseNumber(moves, WHOLE);
      const unlimited = periodMs > 0 ? periodMoves === 0 : mainMs === 0;
      this.#control = unlimited
        ? undefined
        : { mainMs, periodMs, periodMoves: periodMs && periodMoves };
      this.#resetClocks();
    },
    time_left: (colour, seconds, moves) => {
      const side = parseColour(colour);
      const [leftMs, movesDue] = [1000 * parseNumber(seconds, SIGNED), parseNumber(moves, WHOLE)];
      this.#clocks[side] ??= new Clock({ mainMs: leftMs, periodMs: 0, periodMoves: 0 });
      this.#clocks[side].set(leftMs, movesDue);
    },
    final_score: () => {
      const { position } = this.#game;
      if (!isOver(position)) throw new InputError("cannot score");
      const score = forBlack(finalScore(position), position.side);
      return score === 0 ? "0" : `${score > 0 ? "B" : "W"}+${Math.abs(score)}`;
    },
    showboard: () => {
      const { position, moves } = this.#game;
      const state = isOver(position) ? "The game is over" : `${sideName(position.side)} to move`;
      return `${state}\n${drawBoard(position, moves.at(-1))}`;
    },
    ...Object.fromEntries(
      Object.entries(GOGUI_RULES).map(([name, answer]) => [name, () => answer(this.position)]),
    ),
  }));

  get position(): Position {
    return this.#game.position;
  }

  async execute(name: string, words: readonly string[]): Promise<string> {
    const handler = this.handlers.get(name);
    if (!handler) throw new InputError("unknown command");
    if (words.length !== handler.length) {
      const expected = `${handler.length} argument${handler.length === 1 ? "" : "s"}`;
      throw new InputError(`syntax error: ${name} takes ${expected}, found ${words.length}`);
    }
    return await handler(...words) ?? "";
  }

  #newGame(): void {
    this.#game = new Game();
    this.#resetClocks();
  }

  #resetClocks(): void {
    const control = this.#control;
    this.#clocks = control ? { X: new Clock(control), O: new Clock(control) } : {};
  }

  async #choose(side: Side): Promise<number> {
    const now = this.#game.position;
    const skippedPass = withForcedPass(now, PASS, side).length > 1;
    const position = skippedPass ? play(now, PASS) : now;
    const legal = legalMoves(position);
    if (legal.length <= 1) return legal[0] ?? PASS;
    const { engine, timeMs: limit } = this.options;
    const budget = this.#clocks[side]?.budgetMs(position);
    const timeMs = Math.min(limit ?? budget ?? DEFAULT_MOVE_MS, budget ?? Infinity);
    return moveToPlay(await engine.analyze(position, { timeMs }), position);
  }
}

export async function serveGtp(
  lines: AsyncIterable<string>,
  options: ProtocolOptions,
): Promise<void> {
  const session = new GtpSession(options);
  for await (const line of lines) {
    const words = line.split("#", 1)[0].replace(/[^\P{Cc}\t]/gu, "").match(/\S+/g);
    if (!words) continue;
    const id = /^\d+$/.test(words[0]) ? words.shift() : "";
    const name = words.shift()?.toLowerCase() ?? "";
    try {
      options.send(`=${id} ${await session.execute(name, words)}\n`);
      if (name === "quit") return;
    } catch (error) {
      options.send(`?${id} ${messageOf(error).split("\n", 1)[0]}\n`);
      if (!(error instanceof InputError)) throw error;
    }
    // The other moves' subtrees are freed now, and not on the next move's clock.
    if (name === "genmove") await options.engine.follow?.(session.position);
  }
}
