/** The `FILE|POSITION` argument of `analyze` and `play`. */
import { within } from "../../src/io/input_errors.ts";
import { plainText } from "../../src/othello/notation.ts";
import { isGgf } from "../../src/othello/records/ggf.ts";
import { looksLikeBoard } from "../../src/othello/records/lines.ts";
import { isPgn } from "../../src/othello/records/pgn.ts";
import { isJson } from "../../src/othello/records/json.ts";
import { MAX_RECORD_BYTES, readRecords } from "../../src/othello/records/read.ts";
import type { Records } from "../../src/othello/records/record.ts";
import { files } from "../../src/workloads/host/files.ts";

export interface Input extends Records {
  /** Absent when the position was typed. */
  readonly file?: string;
}

const LEADING_MOVE = /^[\s\d.):]*([a-h]\d|pass|p[as](?![i-z])|--)/i;
const EXTENSION_OR_FOLDER = /[/\\]|\.[a-z]{3,4}$/i;

/** Puts a space before a board or a pass, or their dashes would be taken for an option. */
export function shieldDashes(args: readonly string[]): string[] {
  return args.map((word) => /^-[-xo0*bw.]{7}|^--[a-h]\d/i.test(word) ? ` ${word}` : word);
}

function isTyped(text: string): boolean {
  if (isGgf(text) || isPgn(text) || isJson(text) || looksLikeBoard(text.trim())) return true;
  return LEADING_MOVE.test(text) && !EXTENSION_OR_FOLDER.test(text);
}

/** A position may come as several words, since people leave out the quotes. */
export async function readInput(words: readonly string[]): Promise<Input> {
  const text = words.join(" ");
  if (isTyped(plainText(text)) && !await files.exists(text)) return readRecords(text);
  const bytes = await files.read(text, MAX_RECORD_BYTES);
  const { games, errors } = await within(text, () => readRecords(bytes));
  return { file: text, games, errors: errors.map((error) => `${text}: ${error}`) };
}
