/** The Smart Game Format, in which Othello is game 2: `(;GM[2]SZ[8];B[f5];W[d6])`. */
import { InputError } from "../../gpu/errors.ts";
import { PASS, type Position, type Side, START } from "../board.ts";
import { boardString, parseBoard, parseMove, quoted } from "../notation.ts";
import { requireSize, type Tag, tagValue } from "./ggf.ts";
import {
  type Entry,
  lineCounter,
  type Piece,
  playersOf,
  Replay,
  requireGameCount,
  unread,
} from "./record.ts";
import { mayHoldMoves } from "./words.ts";

const TOKEN =
  /\[(?<value>[^\]\\]*(?:\\[^][^\]\\]*){0,999})\]|(?<name>[A-Za-z]+)(?=\s*\[)|[();]|[^\s();[]+|\[/g;
const MAX_GAME_PROPERTIES = 10_000;
const SETUP: Readonly<Record<string, string>> = { AB: "X", AW: "O", AE: "-" };

interface Draft {
  readonly line: number;
  /** The properties of the main line. */
  readonly tags: Tag[];
  fault?: string;
}

export function isSgf(text: string): boolean {
  return /\(\s*;/.test(text) && /GM\s*\[\s*\d+\s*\]/.test(text);
}

/** A square is `f5` in some programs' files, and `fe` in others'. */
function parsePoint(text: string): number {
  const word = text.toLowerCase();
  if (word === "" || word === "tt") return PASS;
  return parseMove(word.replace(/(?<=^[a-h])[a-h]$/, (row) => String(row.charCodeAt(0) - 96)));
}

/** One square, or the rectangle between two. */
function parseArea(text: string): number[] {
  const [from, to = from] = text.split(":", 2).map(parsePoint);
  if (from === PASS || to === PASS) {
    throw new InputError(`expected a square, found ${quoted(text)}`);
  }
  return Array.from({ length: 64 }, (_, square) => square)
    .filter((square) =>
      square >= from && square <= to && square % 8 >= from % 8 && square % 8 <= to % 8
    );
}

function readStart(tags: readonly Tag[], firstMover: string | undefined): Position {
  // The centre is never empty, and a handicap may name only the discs that it adds.
  const cells = [...boardString(START)];
  for (const [name, value] of tags) {
    if (name in SETUP) parseArea(value).forEach((square) => cells[square] = SETUP[name]);
  }
  const side = tagValue(tags, "PL") ?? (tags.some(([name]) => name in SETUP) && firstMover || "B");
  return parseBoard(cells.join("") + ({ 1: "B", 2: "W" }[side] ?? side));
}

function readDraft({ tags, fault }: Draft): ReturnType<Entry["read"]> {
  if (fault) throw new InputError(fault);
  const game = tagValue(tags, "GM") ?? "2";
  if (game !== "2") throw new InputError(`the game is GM[${game.slice(0, 9)}]; Othello is GM[2]`);
  requireSize(tagValue(tags, "SZ")?.split(":")[0].slice(0, 3));
  const first = tags.findIndex(([name]) => name === "B" || name === "W");
  const played = first < 0 ? [] : tags.slice(first);
  const replay = new Replay(readStart(tags.slice(0, tags.length - played.length), played[0]?.[0]));
  for (const [name, value] of played) {
    if (name in SETUP) throw new InputError(`${name} sets up discs in the middle of the game`);
    const side = ({ B: "X", W: "O" } as Record<string, Side>)[name];
    if (side) replay.add(() => parsePoint(value), side);
  }
  const players = playersOf(tagValue(tags, "PB"), tagValue(tags, "PW"));
  return { start: replay.start, moves: replay.moves, players };
}

/** A game's main line is its first variation at every fork, and so ends at the first `)`. */
export function sgfEntries(text: string): Piece[] {
  const pieces: Piece[] = [];
  const lineAt = lineCounter(text);
  let game: Draft | undefined;
  let [depth, name, onMainLine] = [0, "", false];
  for (const { 0: token, index, groups } of text.matchAll(TOKEN)) {
    const line = lineAt(index);
    const opens = token === "(" && /^\(\s*;/.test(text.slice(index, index + 99));
    if (opens && depth++ === 0) {
      const draft = game = { line, tags: [] };
      pieces.push({ line, read: () => readDraft(draft) });
      onMainLine = true;
    } else if (depth === 0 || !game) {
      if (mayHoldMoves(token) || groups!.value) pieces.push(unread(line, token));
    } else if (opens) {
      if (!onMainLine) pieces.push(unread(line, text.slice(index, index + 25), "a variation"));
    } else if (token === ")") [depth, onMainLine] = [depth - 1, false];
    // The first version of the format spelt names out in small letters between the capitals.
    else if (groups!.name) name = token.replace(/[a-z]/g, "") || token.toUpperCase();
    else if (groups!.value !== undefined) {
      if (onMainLine) game.tags.push([name, groups!.value.replace(/\\([^])/g, "$1").trim()]);
      if (game.tags.length > MAX_GAME_PROPERTIES) {
        throw new InputError(
          `line ${line}: a game may have at most ${MAX_GAME_PROPERTIES} properties`,
        );
      }
    } else if (token !== ";") game.fault ??= `expected a property, found ${quoted(token)}`;
    requireGameCount(pieces.length);
  }
  if (game && depth > 0) game.fault ??= 'expected ")", found the end';
  return pieces;
}
