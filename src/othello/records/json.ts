/** Games in JSON, Othello Quest's or Egaroucid's: one, a list of them, or one on each line. */
import { isRecord, parseExactJson } from "../../io/exact_json.ts";
import { isEgaroucid, readEgaroucid } from "./egaroucid.ts";
import { readQuest } from "./quest.ts";
import { type Entry, requireGameCount } from "./record.ts";
import { unlessRefused } from "./words.ts";

export function isJson(text: string): boolean {
  return /^\s*(\[\s*)?\{\s*["}]/.test(text);
}

function readGame(game: unknown): ReturnType<Entry["read"]> {
  return isEgaroucid(game) ? readEgaroucid(game) : readQuest(game);
}

export function jsonEntries(text: string): Entry[] {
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
