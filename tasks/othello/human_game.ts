/** A game between a person at the terminal and the engine. */
import { InputError } from "../../src/gpu/errors.ts";
import { suggest } from "../../src/io/input_errors.ts";
import {
  isOver,
  legalMoves,
  mustPass,
  PASS,
  type Side,
  sideName,
} from "../../src/othello/board.ts";
import type { Analyser } from "../../src/othello/engine.ts";
import type { Game } from "../../src/othello/game.ts";
import { drawBoard, moveName, parseMove, scoreText } from "../../src/othello/notation.ts";
import { positionsOf } from "../../src/othello/records/record.ts";
import { lineText, movesText, resultText } from "./review_text.ts";

export interface Table {
  readonly engine: Analyser;
  readonly human: Side;
  readonly timeMs: number;
  /** The person's next line, or `undefined` when they have left. */
  ask(prompt: string): Promise<string | undefined>;
  say(text: string): void;
  readonly signal?: AbortSignal;
}

const WORDS = ["hint", "undo", "quit"];

/** Goes back to the last position in which the person had a choice to make. */
function undoTurn(game: Game, human: Side): void {
  const earlier = positionsOf(game).slice(0, -1);
  const turn = earlier.findLastIndex((position) => position.side === human && !mustPass(position));
  if (turn < 0) throw new InputError("there is no move of yours to take back");
  while (game.moves.length > turn) game.undo();
}

function parseChoice(word: string): number {
  if (/^[a-z]\d+$|^(pass|pa|ps|--)$/.test(word)) return parseMove(word);
  throw new InputError(`type a square such as f5, or ${WORDS.join(", ")}${suggest(word, WORDS)}`);
}

/** Asks until the position changes, and says whether the person is still there. */
async function humanTurn(game: Game, table: Table): Promise<boolean> {
  const { engine, human, timeMs, signal, ask, say } = table;
  const { position, moves } = game;
  const legal = legalMoves(position);
  say(`\n${drawBoard(position, moves.findLast((move) => move !== PASS), legal)}`);
  for (;;) {
    const line = await ask(`${sideName(human)} (${legal.map(moveName).join(" ")})> `);
    const word = line?.trim().toLowerCase();
    if (word === undefined || word === "quit") return false;
    try {
      if (word === "hint") {
        const analysis = await engine.analyze(position, { timeMs, signal, allMoves: true });
        say(`${movesText(analysis)}\nLine: ${lineText(analysis)}`);
      } else if (word !== "") {
        if (word === "undo") undoTurn(game, human);
        else game.play(parseChoice(word));
        return true;
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      say(error.message);
    }
  }
}

/** Plays on until the game is over or the person leaves. Forced passes are made for both. */
export async function playHuman(game: Game, table: Table): Promise<void> {
  const { engine, human, timeMs, signal, say } = table;
  while (!isOver(game.position)) {
    const { position } = game;
    if (mustPass(position)) {
      say(`${sideName(position.side)} must pass.`);
      game.play(PASS);
    } else if (position.side !== human) {
      const { best, score, exact } = await engine.analyze(position, { timeMs, signal });
      if (signal?.aborted || best === null) return;
      say(`Kiln plays ${moveName(best)} and expects ${scoreText(score, exact)}.`);
      game.play(best);
    } else if (!await humanTurn(game, table)) return;
  }
  say(`\n${drawBoard(game.position, game.moves.at(-1))}\n${resultText(game.position)}.`);
}
