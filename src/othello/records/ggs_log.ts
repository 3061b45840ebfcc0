/** What a client logs of the GGS server: a message for each move, with the game's id and its board. */
import { InputError } from "../../gpu/errors.ts";
import { type Position, START } from "../board.ts";
import { boardString, parseBoard, parseMove, quoted } from "../notation.ts";
import { requirePlainOthello } from "./ggf.ts";
import { type Entry, type Piece, playersOf, Replay, requireGameCount, unread } from "./record.ts";
import { unlessRefused } from "./words.ts";

const HEADER = /^\/os: (join|update) (\S+) ?(\S*)/;
const MOVE = /^(\d{1,3}): *([^\s/]+)/;
const ROW = /^\d+((?: +[-*O])+)(?: +\d+)?$/;
const TURN = /^([*O]) to move/;
const CLOCK = /^(\S+) +\( *[-\d.]+ +([*O])\)/;
/** Chat may well name a square, but not two in a row. */
const MOVES_ELSEWHERE = /[a-h][1-8][a-h][1-8]|\(;/i;
/** Sixty discs, and as many passes. */
const MAX_MOVES = 120;

interface Message {
  readonly line: number;
  readonly joins: boolean;
  readonly id: string;
  readonly type: string;
  /** By their numbers, which count passes. Number 0 stands for no move. */
  readonly moves: Map<number, string>;
  /** On joining a game that is under way there are two: its first and its latest. */
  readonly boards: string[];
  readonly names: Record<string, string>;
}

interface Draft {
  readonly opener: Message;
  readonly start: Position;
  /** The number of the move that led to `start`. */
  readonly before: number;
  words: string[];
}

/** A lone update is only a printed board, which moves may follow as they do in plain text. */
export function isGgsLog(text: string): boolean {
  const headers = text.matchAll(new RegExp(HEADER, "gm"));
  return headers.next().value?.[1] === "join" || !headers.next().done;
}

function* messagesIn(text: string, elsewhere: (piece: Piece) => void): Generator<Message> {
  let [message, cells, line]: [Message | undefined, string, number] = [undefined, "", 0];
  for (const [whole] of text.matchAll(/[^\n]*\n?/g)) {
    line++;
    if (message && whole.startsWith("|")) {
      const content = whole.slice(1, 200).trim();
      const [move, row, turn, clock] = [MOVE, ROW, TURN, CLOCK].map((form) => form.exec(content));
      if (move) message.moves.set(Number(move[1]), move[2]);
      if (clock) message.names[clock[2]] = clock[1];
      if (row) cells += row[1];
      if (turn) message.boards.push(cells + turn[1]), cells = "";
      continue;
    }
    // Some clients log a blank line after each of the server's.
    if (whole.trim() === "") continue;
    if (message) yield message;
    const [, kind, id, type] = HEADER.exec(whole) ?? [];
    const empty = { moves: new Map<number, string>(), boards: [], names: {} };
    [message, cells] = [id ? { line, joins: kind === "join", id, type, ...empty } : undefined, ""];
    if (!id && MOVES_ELSEWHERE.test(whole)) elsewhere(unread(line, whole));
  }
  if (message) yield message;
}

function replayed({ start, words }: Pick<Draft, "start" | "words">): Replay {
  const replay = new Replay(start);
  for (const word of words) replay.add(() => parseMove(word));
  return replay;
}

/** The game's moves after a message, which may also take some back, or nothing if it does not fit. */
function movesAfter(game: Omit<Draft, "opener">, message: Message): string[] | undefined {
  let { words } = game;
  for (const [number, word] of message.moves) {
    const kept = number - game.before - 1;
    if (kept < -1 || kept > Math.min(words.length, MAX_MOVES)) return undefined;
    words = kept < 0 ? [] : [...words.slice(0, kept), word];
  }
  // A log may be cut off in the middle of a board.
  const board = message.boards.at(-1);
  return unlessRefused(() => {
    const reached = boardString(replayed({ start: game.start, words }).position);
    return !board || reached === boardString(parseBoard(board)) ? words : undefined;
  });
}

/** From the first position if the message tells the whole game, and otherwise from its board. */
function begin(opener: Message): Draft {
  const { type, boards, moves, id } = opener;
  requirePlainOthello(type);
  if (boards.length === 0) throw new InputError(`the first message of ${quoted(id)} has no board`);
  const first = { start: boards.length > 1 ? parseBoard(boards[0]) : START, before: 0 };
  const words = movesAfter({ ...first, words: [] }, opener);
  if (words?.length) return { opener, ...first, words };
  const before = Math.max(0, ...moves.keys());
  return { opener, start: parseBoard(boards[boards.length - 1]), before, words: [] };
}

function entryOf(game: Draft): Entry {
  const { line, names } = game.opener;
  const { start, moves } = replayed(game);
  return { line, read: () => ({ start, moves, players: playersOf(names["*"], names.O) }) };
}

export function ggsLogEntries(text: string): Piece[] {
  const pieces: (Draft | Piece)[] = [];
  const add = (piece: Draft | Piece): void => requireGameCount(pieces.push(piece));
  /** A game that cannot be read is `null`, and is reported only once. */
  const games = new Map<string, Draft | null>();
  for (const message of messagesIn(text, add)) {
    const { id, line, joins } = message;
    const game = games.get(id);
    if (game === null && !joins) continue;
    const words = game && movesAfter(game, message);
    // The server reuses game ids, so a join whose moves differ from the known ones is a new game.
    if (words && (!joins || game.words.every((word, ply) => word === words[ply]))) {
      game.words = words;
      continue;
    }
    if (game && !joins) {
      const gap = `this update of ${quoted(id)} does not follow from the one before it`;
      add({ line, message: `${gap}, so the rest is read as a game of its own` });
    }
    try {
      games.set(id, begin(message));
      add(games.get(id)!);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      games.set(id, null);
      add({
        line,
        read: () => {
          throw error;
        },
      });
    }
  }
  return pieces.map((piece) => "opener" in piece ? entryOf(piece) : piece);
}
