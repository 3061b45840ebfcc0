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
import { decodeReview, encodeReview } from "./review_code.ts";

/** The link of a board on which nothing has happened. */
export const NO_GAME = "#othello";
/** Version 2 adds `review`. A link without one stays at 1, which older copies of the page open. */
const VERSIONS = ["1", "2"];
const MAX_NOTE_LENGTH = 2000;

export interface SharedGame extends Pick<GameRecord, "players" | "note" | "imposed"> {
  readonly current: Turn;
}

/** Every turn on the way to these, once. */
function turnsTo(ends: readonly Turn[]): Turn[] {
  return [...new Set(ends.flatMap(({ path }) => path))];
}

function fieldsOf(hash: string): URLSearchParams {
  return new URLSearchParams(hash.slice(`${NO_GAME}?`.length));
}

export function holdsGame(hash: string): boolean {
  return hash.startsWith(`${NO_GAME}?`);
}

/** The part from `#` on, if the text is a link to this view on any host. */
export function linkIn(text: string): string | undefined {
  return /^[^\s#]*(#othello(?:\?\S*)?)$/.exec(text.trim())?.[1];
}

/** Whether the game of `link` has all the moves of the `earlier` one. */
export function grewFrom(link: string, earlier: string): boolean {
  const [now, then] = [link, earlier].map(fieldsOf);
  const lines = now.getAll("line");
  return now.get("board") === then.get("board") &&
    then.getAll("line").every((start) => lines.some((line) => line.startsWith(start)));
}

export function linkTo({ current, players, note, imposed }: SharedGame): string {
  const { line } = current;
  const [{ position, leaves }, end] = [line[0], line[line.length - 1]];
  const ends = [...new Set([end, ...leaves])];
  const review = encodeReview(turnsTo(ends));
  const fields = new URLSearchParams({ v: VERSIONS[review ? 1 : 0], ...players });
  const board = boardString(position) + position.side;
  if (board !== boardString(START) + START.side) fields.set("board", board);
  for (const leaf of ends) {
    if (leaf.number > 0) fields.append("line", transcript(movesOf(leaf.path)));
  }
  if (current !== end) fields.set("at", `${current.number}`);
  if (imposed !== undefined) fields.set("imposed", `${imposed}`);
  if (note) fields.set("note", note.slice(0, MAX_NOTE_LENGTH));
  if (review) fields.set("review", review);
  return fields.size > 1 ? `${NO_GAME}?${fields}` : NO_GAME;
}

export function readLink(hash: string): SharedGame {
  const fields = fieldsOf(hash);
  if (!VERSIONS.includes(fields.get("v") ?? VERSIONS[0])) {
    throw new InputError("it is from a later version of this page");
  }
  const root = new Turn(fields.has("board") ? parseBoard(fields.get("board")!) : START);
  // The first line is the one on show, so it is followed last.
  const ends = fields.getAll("line").reverse().map((line) => {
    const moves = (line.match(/..?/gs) ?? []).map(parseMove);
    const end = moves.reduce((turn, move) => turn.after(move).pastPass, root.pastPass);
    end.next = undefined;
    return end;
  }).reverse();
  decodeReview(turnsTo([root.line.at(-1)!, ...ends]), fields.get("review") ?? "");
  const { line } = root;
  const [black, white] = ["black", "white"].map((side) => fields.get(side) ?? "");
  const current = line.findLast(({ number }) => `${number}` === fields.get("at")) ??
    line[line.length - 1];
  const imposed = /^[1-5]?\d$/.exec(fields.get("imposed") ?? "")?.map(Number)[0];
  const players = black || white ? { black, white } : undefined;
  return { current, players, imposed, note: fields.get("note") ?? undefined };
}
