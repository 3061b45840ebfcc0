/**
 * Version 2 of the protocol of NBoard, Chris Welty's Othello GUI.
 *
 * `go` answers `=== F5/eval/seconds` without playing the move, and its clock is the game's main
 * time less the moves' times. `hint N` sends the best N moves four times a second; their depth is
 * the principal line's length, or `100%` when all N scores are proven. `ping` stops every earlier
 * search, and a stopped `go` or `hint` first gives what it has. `quit` stops searching, but at the
 * end of input pending commands are finished.
 */
import { InputError } from "../../gpu/errors.ts";
import { opponent, type Side } from "../board.ts";
import { type Analysis, DEFAULT_MOVE_MS } from "../engine.ts";
import { Game } from "../game.ts";
import { quoted } from "../notation.ts";
import { parseGgf, parseSeconds, parseTimedMove, type Tag, tagValue } from "../records/ggf.ts";
import { positionsOf } from "../records/record.ts";
import { Clock } from "./clock.ts";
import { capitalMove, ENGINE_NAME, moveToPlay, type ProtocolOptions } from "./protocol.ts";

const MS_PER_DEPTH = 100;
const HINT_INTERVAL_MS = 250;
const SUDDEN_DEATH = { mainMs: 0, periodMs: 0, periodMoves: 0 };

function parseCount(command: string, text: string): number {
  if (/^\d{1,4}$/.test(text)) return Number(text);
  throw new InputError(`${command} takes a number up to 9999, found ${quoted(text)}`);
}

/** What is left of a player's main time, which is the part of `TI[5:00//2:00]` before any slash. */
function clockOf(tags: readonly Tag[], colour: "B" | "W"): Clock | undefined {
  const [main] = (tagValue(tags, `T${colour}`) ?? tagValue(tags, "TI") ?? "").split("/", 1);
  const left = tags.filter(([name]) => name === colour)
    .reduce((seconds, [, move]) => seconds - parseTimedMove(move).seconds, parseSeconds(main));
  return left > 0 ? new Clock({ ...SUDDEN_DEATH, mainMs: 1000 * left }) : undefined;
}

function discsText(score: number): string {
  return score.toFixed(2).replace("-0.00", "0.00");
}

class NBoardSession {
  #game = new Game();
  #clocks: Partial<Record<Side, Clock>> = {};
  #depthMs = DEFAULT_MOVE_MS;

  constructor(readonly options: ProtocolOptions) {}

  /** A line that is not a command is ignored, as the protocol asks. */
  async execute(command: string, rest: string, signal: AbortSignal): Promise<void> {
    const { send } = this.options;
    switch (command) {
      case "nboard":
        return send(`set myname ${ENGINE_NAME}`);
      case "set depth":
        this.#depthMs = MS_PER_DEPTH * Math.max(1, parseCount(command, rest));
        return;
      case "set game": {
        const { start, moves, tags } = parseGgf(rest);
        this.#game = new Game(start, moves);
        this.#clocks = { X: clockOf(tags, "B"), O: clockOf(tags, "W") };
        return;
      }
      case "move":
        return this.#move(rest);
      case "go":
        return await this.#go(signal);
      case "hint":
        return await this.#hint(parseCount(command, rest), signal);
      case "analyze":
        return await this.#analyzeGame(signal);
      case "ping":
        return send(`pong ${rest}`.trimEnd());
      case "learn":
        return send("learned");
    }
  }

  get #timeMs(): number {
    return this.options.timeMs ?? this.#depthMs;
  }

  #move(text: string): void {
    const { move, seconds } = parseTimedMove(text);
    this.#game.play(move);
    this.#clocks[opponent(this.#game.position.side)]?.spend(1000 * seconds);
  }

  async #go(signal: AbortSignal): Promise<void> {
    const { engine, send } = this.options;
    const { position } = this.#game;
    const budget = this.#clocks[position.side]?.budgetMs(position) ?? Infinity;
    const timeMs = Math.min(this.#timeMs, budget);
    const analysis = await engine.analyze(position, { timeMs, signal });
    const move = capitalMove(moveToPlay(analysis, position), "PA");
    send(`nodestats ${analysis.simulations} ${analysis.seconds.toFixed(3)}`);
    send(`=== ${move}/${discsText(analysis.score)}/${analysis.seconds.toFixed(3)}`);
  }

  async #hint(count: number, signal: AbortSignal): Promise<void> {
    const { engine, send } = this.options;
    let shownAt = performance.now();
    let shown = { depth: "", moves: new Set<number>() };
    // The GUI drops its hints when the depth changes, and keeps them when it does not. So a batch
    // has one depth, and brings up to date every move that is still on the board.
    const show = ({ moves, principalLine, simulations, seconds }: Analysis): void => {
      const best = moves.slice(0, count);
      const depth = best.every(({ exact }) => exact)
        ? "100%"
        : String(Math.max(1, principalLine.length));
      const batch = moves.filter((each) =>
        best.includes(each) || (depth === shown.depth && shown.moves.has(each.move))
      );
      shown = { depth, moves: new Set(batch.map(({ move }) => move)) };
      for (const { move, score } of batch) {
        const line = move === principalLine[0] ? principalLine : [move];
        const squares = line.map((each) => capitalMove(each, "PA")).join("");
        send(`search ${squares} ${discsText(score)} 0 ${depth}`);
      }
      send(`nodestats ${simulations} ${seconds.toFixed(3)}`);
      shownAt = performance.now();
    };
    const onProgress = (analysis: Analysis): void => {
      if (performance.now() - shownAt >= HINT_INTERVAL_MS) show(analysis);
    };
    send("status Thinking");
    const limits = { timeMs: this.#timeMs, allMoves: count > 1, signal };
    show(await engine.analyze(this.#game.position, { ...limits, onProgress }));
    send("status");
  }

  async #analyzeGame(signal: AbortSignal): Promise<void> {
    const { engine, send } = this.options;
    send("status Analysing");
    for (const [movesMade, position] of positionsOf(this.#game).entries()) {
      const { score } = await engine.analyze(position, { timeMs: this.#timeMs, signal });
      if (signal.aborted) break;
      // Here alone the GUI takes scores as Black's.
      send(`analysis ${movesMade} ${discsText(position.side === "X" ? score : -score)}`);
    }
    send("status");
  }
}

/** Commands run in order, but reading goes on meanwhile so that `ping` can stop those before it. */
export async function serveNBoard(
  lines: AsyncIterable<string>,
  options: ProtocolOptions,
): Promise<void> {
  const session = new NBoardSession(options);
  const { promise: failure, reject: fail } = Promise.withResolvers<never>();
  const read = async (): Promise<void> => {
    let queue = Promise.resolve();
    let searches = new AbortController();
    for await (const line of lines) {
      const [, words, rest] = /^(set\s+\S+|\S*)\s*(.*)$/is.exec(line.trim())!;
      const command = words.toLowerCase().replace(/\s+/, " ");
      if (command === "ping" || command === "quit") {
        searches.abort();
        searches = new AbortController();
      }
      if (command === "quit") break;
      const { signal } = searches;
      queue = queue.then(() => session.execute(command, rest, signal)).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        options.send(`status error: ${error.message}`);
      });
      queue.catch(fail);
    }
    await queue;
  };
  await Promise.race([read(), failure]);
}
