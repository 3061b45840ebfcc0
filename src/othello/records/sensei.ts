/** A game that Othello Sensei saved: a transcript, lines such as `Black: name`, and last the notes. */
import { plainText } from "../notation.ts";
import { type Entry, lineCounter, playersOf, requireGameCount } from "./record.ts";
import { replayWords, wordsOf } from "./words.ts";

const FIELD = /^[ \t]*(Round|Black|White|Tournament|Year|Black disks|White disks|Notes):(.*)/gm;
/** The line of moves above a game's first fields. Notes may have lines of any kind. */
const GAME_START = /^(?![ \t]*Round:).*\n(?:[ \t]*Round:.*\n)?[ \t]*Black:.*\n[ \t]*White:/gm;

export function isSensei(text: string): boolean {
  return /^[ \t]*Black disks:.*\n[ \t]*White disks:/m.test(text) && text.search(GAME_START) >= 0;
}

function readGame(text: string): ReturnType<Entry["read"]> {
  const fields = new Map<string, string>();
  const at = /^[ \t]*Notes:/m.exec(text);
  const rest = text.slice(0, at?.index).replace(FIELD, (_, name: string, value: string) => {
    fields.set(name, value.trim());
    return "";
  });
  const { start, moves } = replayWords(wordsOf(plainText(rest)));
  const note = at ? text.slice(at.index + at[0].length) : "";
  return { start, moves, players: playersOf(fields.get("Black"), fields.get("White")), note };
}

/** One game, or several files run together. */
export function senseiEntries(text: string): Entry[] {
  const starts = [...text.matchAll(GAME_START)].map(({ index }, game) => game === 0 ? 0 : index);
  requireGameCount(starts.length);
  const lineAt = lineCounter(text);
  return starts.map((from, game) => (
    { line: lineAt(from), read: () => readGame(text.slice(from, starts[game + 1])) }
  ));
}
