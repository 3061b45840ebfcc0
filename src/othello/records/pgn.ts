/** Chess's notation as Othello sites use it: `[Tag "value"]` lines, then numbered moves. */
import { InputError } from "../../gpu/errors.ts";
import { type Position, START } from "../board.ts";
import { parseBoard, plainText, quoted } from "../notation.ts";
import {
  type Entry,
  lineCounter,
  OPENING_MOVES,
  type Piece,
  playersOf,
  requireGameCount,
  unread,
} from "./record.ts";
import { isMove, mayHoldMoves, replayWords, wordsOf } from "./words.ts";

const TOKEN =
  /\[[ \t]*(?<tag>\w+)[ \t]+["“](?<value>[^\n]{0,999}?)["”][ \t]*\]|(?<comment>\{[^{}]*\}|^[%#].*|\$\d+)|(?<remark>;.*)|\n\s*\n|[()]|[^\s(){;]+|\{/gm;
const RESULT = /^(\*|\d+(\/2)?[-:]\d+(\/2)?|½-½)$/;

interface Draft {
  readonly line: number;
  readonly tags: Map<string, string>;
  readonly words: string[];
}

export function isPgn(text: string): boolean {
  return /^[ \t]*\[[ \t]*\w+[ \t]+["“]/m.test(text);
}

/** As Edax writes it: row 8 first, with `p` for Black and `P` for White. */
function parseFen(text: string): Position {
  const [, rows, side] = /^([pP1-8/]+)\s+([bw])\b/.exec(text) ?? [];
  if (!rows) throw new InputError(`expected a FEN of p, P and digits, found ${quoted(text)}`);
  const cells = rows.split("/").reverse().join("").replace(/\d/g, (count) => "-".repeat(+count));
  return parseBoard(cells.replaceAll("p", "X").replaceAll("P", "O") + side);
}

function entryOf({ line, tags, words }: Draft): Entry {
  return {
    line,
    read(): ReturnType<Entry["read"]> {
      if (/anti/i.test(tags.get("variant") ?? "")) {
        throw new InputError("the game is anti-Othello, which is not supported");
      }
      const fen = tags.get("fen");
      const { start, moves } = replayWords(words, fen ? parseFen(fen) : START);
      const imposed = !fen && /\bxot\b/i.test(tags.get("variant") ?? "")
        ? OPENING_MOVES
        : undefined;
      return { start, moves, imposed, players: playersOf(tags.get("black"), tags.get("white")) };
    },
  };
}

export function pgnEntries(text: string): Piece[] {
  const pieces: (Draft | Piece)[] = [];
  const lineAt = lineCounter(text);
  let game: Draft | undefined;
  /** Whether the game's moves may be over: a result or a blank line has followed them. */
  let parted = false;
  let depth = 0;
  for (const { 0: token, index, groups } of text.matchAll(TOKEN)) {
    const { tag, value, comment, remark } = groups!;
    const line = lineAt(index);
    const begin = (): Draft => {
      [parted, depth] = [false, 0];
      pieces.push(game = { line, tags: new Map(), words: [] });
      return game;
    };
    const words = wordsOf(plainText(token === "@@" ? "pass" : token));
    if (tag) {
      const name = tag.toLowerCase();
      const current = game?.words.length === 0 && !game.tags.has(name) ? game : begin();
      current.tags.set(name, value.replace(/\\(.)/g, "$1"));
    } else if (token === "(" || token === ")") {
      if (
        token === "(" && depth === 0 && mayHoldMoves(text.slice(index, index + 24).split(")")[0])
      ) {
        pieces.push(unread(line, text.slice(index, index + 25), "a variation"));
      }
      depth = Math.max(0, depth + (token === "(" ? 1 : -1));
    } else if (comment || depth > 0) continue;
    else if (remark && !words.every(isMove)) {
      if (mayHoldMoves(remark)) pieces.push(unread(line, remark));
    } else if (token[0] === "\n" || RESULT.test(token)) parted = !!game?.words.length;
    else if (parted && /^1\b/.test(token)) begin().words.push(...words);
    // Outside a game, other words are a title.
    else if (
      (game && !parted) || mayHoldMoves(plainText(token)) ||
      (words.length > 0 && words.every(isMove))
    ) {
      (game ?? begin()).words.push(...words);
    }
    requireGameCount(pieces.length);
  }
  return pieces.map((piece) => "words" in piece ? entryOf(piece) : piece);
}
