/** Othello Quest's JSON: `{"players": [{"name": …}, …], "position": {"moves": [{"m": "f5"}, …]}}`. */
import { InputError } from "../../gpu/errors.ts";
import { isRecord, parseExactJson } from "../../io/exact_json.ts";
import { START } from "../board.ts";
import { parseBoard, quoted } from "../notation.ts";
import { looksLikeBoard } from "./lines.ts";
import { type Entry, playersOf, requireGameCount } from "./record.ts";
import { replayWords, unlessRefused, wordsOf } from "./words.ts";

export function isJson(text: string): boolean {
  return /^\s*(\[\s*)?\{\s*["}]/.test(text);
}

/** An entry with no move tells how the game ended, as by resignation. */
function wordsOfMove(entry: unknown): string[] {
  const move = isRecord(entry) ? entry.m ?? "" : entry;
  if (typeof move !== "string") throw new InputError('expected each move as {"m": "f5"}');
  return move === "" ? [] : [move === "-" ? "pass" : move];
}

function readGame(game: unknown): ReturnType<Entry["read"]> {
  const { position = game, players, gtype = "reversi" } = Object(game) as Record<string, unknown>;
  if (typeof gtype !== "string" || !gtype.startsWith("reversi")) {
    throw new InputError(`the game is ${quoted(String(gtype))}, not Othello`);
  }
  const { moves: entries, startPos } = Object(position) as Record<string, unknown>;
  const opening = startPos ?? "";
  if (!Array.isArray(entries) || typeof opening !== "string") {
    throw new InputError('expected a game of Othello Quest\'s, with "position": {"moves": […]}');
  }
  const isBoard = looksLikeBoard(opening);
  const words = [...isBoard ? [] : wordsOf(opening), ...entries.flatMap(wordsOfMove)];
  const { start, moves } = replayWords(words, isBoard ? parseBoard(opening) : START);
  const names = (Array.isArray(players) ? players : []).map((each) => Object(each).name);
  return {
    start,
    moves,
    players: playersOf(...names.map((name) => typeof name === "string" ? name : "")),
  };
}

/** One game, a list of them, or one on each line. */
export function questEntries(text: string): Entry[] {
  const lines = text.trim().split("\n");
  if (lines.length > 1 && unlessRefused(() => parseExactJson(lines[0]))) {
    const entries = text.split("\n").flatMap((each, i) =>
      each.trim() ? [{ line: i + 1, read: () => readGame(parseExactJson(each)) }] : []
    );
    return requireGameCount(entries.length), entries;
  }
  const json = parseExactJson(text);
  const games = [isRecord(json) && json.games || json].flat();
  requireGameCount(games.length);
  return games.map((game) => ({ read: () => readGame(game) }));
}
