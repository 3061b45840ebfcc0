/** Othello Quest's JSON: `{"players": [{"name": …}, …], "position": {"moves": [{"m": "f5"}, …]}}`. */
import { InputError } from "../../gpu/errors.ts";
import { isRecord } from "../../io/exact_json.ts";
import { START } from "../board.ts";
import { parseBoard, quoted } from "../notation.ts";
import { looksLikeBoard } from "./lines.ts";
import { type Entry, playersOf } from "./record.ts";
import { replayWords, wordsOf } from "./words.ts";

/** An entry with no move tells how the game ended, as by resignation. */
function wordsOfMove(entry: unknown): string[] {
  const move = isRecord(entry) ? entry.m ?? "" : entry;
  if (typeof move !== "string") throw new InputError('expected each move as {"m": "f5"}');
  return move === "" ? [] : [move === "-" ? "pass" : move];
}

export function readQuest(game: unknown): ReturnType<Entry["read"]> {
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
  const imposed = isBoard ? [] : wordsOf(opening);
  const words = [...imposed, ...entries.flatMap(wordsOfMove)];
  const { start, moves } = replayWords(words, isBoard ? parseBoard(opening) : START);
  const names = (Array.isArray(players) ? players : []).map((each) => Object(each).name);
  return {
    start,
    moves,
    imposed: imposed.filter((word) => /\d/.test(word)).length,
    players: playersOf(...names.map((name) => typeof name === "string" ? name : "")),
  };
}
