/** A game as the part of an address after `#`, which browsers never send to a host. */
import {
  boardString,
  type GameRecord,
  InputError,
  parseBoard,
  parseMove,
  START,
  transcript,
} from "../../src/othello/mod.ts";
import { movesOf, Turn } from "./game_tree.ts";

const VERSION = "1";
const MAX_NOTE_LENGTH = 2000;

export interface SharedGame extends Pick<GameRecord, "players" | "note" | "imposed"> {
  readonly current: Turn;
}

export function linkTo({ current, players, note, imposed }: SharedGame): string {
  const { line } = current;
  const [{ position, leaves }, end] = [line[0], line[line.length - 1]];
  const fields = new URLSearchParams({ v: VERSION, ...players });
  const board = boardString(position) + position.side;
  if (board !== boardString(START) + START.side) fields.set("board", board);
  for (const leaf of new Set([end, ...leaves])) {
    if (leaf.number > 0) fields.append("line", transcript(movesOf(leaf.path)));
  }
  if (current !== end) fields.set("at", `${current.number}`);
  if (imposed !== undefined) fields.set("imposed", `${imposed}`);
  if (note) fields.set("note", note.slice(0, MAX_NOTE_LENGTH));
  return fields.size > 1 ? `#othello?${fields}` : "#othello";
}

/** Gives nothing for an address that holds no game. */
export function readLink(hash: string): SharedGame | undefined {
  if (!hash.startsWith("#othello?")) return undefined;
  const fields = new URLSearchParams(hash.slice("#othello?".length));
  if ((fields.get("v") ?? VERSION) !== VERSION) {
    throw new InputError("it is from a later version of this page");
  }
  const root = new Turn(fields.has("board") ? parseBoard(fields.get("board")!) : START);
  // The first line is the one on show, so it is followed last.
  for (const line of fields.getAll("line").reverse()) {
    const moves = (line.match(/..?/gs) ?? []).map(parseMove);
    moves.reduce((turn, move) => turn.after(move).pastPass, root.pastPass).next = undefined;
  }
  const { line } = root;
  const [black, white] = ["black", "white"].map((side) => fields.get(side) ?? "");
  const current = line.findLast(({ number }) => `${number}` === fields.get("at")) ??
    line[line.length - 1];
  const imposed = /^[1-5]?\d$/.exec(fields.get("imposed") ?? "")?.map(Number)[0];
  const players = black || white ? { black, white } : undefined;
  return { current, players, imposed, note: fields.get("note") ?? undefined };
}
