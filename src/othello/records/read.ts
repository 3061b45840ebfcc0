import { InputError } from "../../gpu/errors.ts";
import { decodeText } from "../../io/text.ts";
import { ggfEntries, isGgf } from "./ggf.ts";
import { ggsLogEntries, isGgsLog } from "./ggs_log.ts";
import { isJson, jsonEntries } from "./json.ts";
import { lineEntries } from "./lines.ts";
import { isPgn, pgnEntries } from "./pgn.ts";
import type { GameRecord, Piece, Records } from "./record.ts";
import { isSensei, senseiEntries } from "./sensei.ts";
import { isSgf, sgfEntries } from "./sgf.ts";
import { tableEntries } from "./table.ts";
import { unlessRefused } from "./words.ts";
import { isWthor, wthorEntries } from "./wthor.ts";

export const MAX_RECORD_BYTES = 32 << 20;

const MARKDOWN_FENCE = /^```\w* *$/gm;

function piecesOf(text: string): Piece[] {
  if (isJson(text)) return jsonEntries(text);
  // Notes and chat may look like any other form.
  if (isSensei(text)) return senseiEntries(text);
  if (isGgsLog(text)) return ggsLogEntries(text);
  if (isSgf(text)) return sgfEntries(text);
  if (isGgf(text)) return ggfEntries(text);
  if (isPgn(text)) return pgnEntries(text);
  return tableEntries(text) ?? lineEntries(text);
}

function recordsOf(pieces: readonly Piece[]): Records {
  if (pieces.length === 0) throw new InputError("expected a game or a position, found none");
  const games: GameRecord[] = [];
  const errors: string[] = [];
  let number = 0;
  for (const piece of pieces) {
    if ("message" in piece) {
      errors.push(`line ${piece.line}: ${piece.message}`);
      continue;
    }
    number++;
    try {
      const { start, moves, players, note, imposed } = piece.read();
      const extras = { ...players && { players }, ...imposed && { imposed } };
      games.push({ number, start, moves, ...extras, ...note?.trim() && { note: note.trim() } });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push(`game ${number}${piece.line ? ` (line ${piece.line})` : ""}: ${error.message}`);
    }
  }
  return { games, errors };
}

/**
 * Candidate decodings of a file that is not Unicode, the likelier first. The code page affects only
 * names, unless a multi-byte guess swallows the bracket that closes one.
 */
function legacyReadings(bytes: Uint8Array): string[] {
  const [western, japanese] = ["windows-1252", "shift_jis"].map((name) =>
    new TextDecoder(name).decode(bytes)
  );
  if (japanese.includes("\ufffd")) return [western];
  return /[\u3040-\u9fff\uff01-\uff5e]{2}|[\uff61-\uff9f]{3}/.test(japanese)
    ? [japanese, western]
    : [western, japanese];
}

/**
 * Reads transcripts, boards, GGF, SGF, PGN, CSV, WTHOR, a GGS log, or a game from Othello Quest,
 * Egaroucid or Othello Sensei, told apart by content. A faulty game goes to `errors` and the rest are kept.
 *
 * A line of a transcript continues the game above it if its moves are legal there and not from the
 * start. A pass is refused when a move exists, and ignored after the game's end. Outside comments,
 * text that may hold moves and is not read, such as a variation or a second column of transcripts,
 * is reported in `errors`. So is a missing update in a GGS log, after which the rest is a game of
 * its own.
 *
 * @param input Text, or a file's bytes, whose encoding is detected. WTHOR must be bytes.
 * @throws {InputError} when the input holds no game, cannot be read as a whole, or is past a limit
 *   such as 32 MiB or 100,000 games.
 *
 * @example
 * ```ts
 * import { readRecords } from "../mod.ts";
 *
 * const { games, errors } = readRecords("1. F5 d6 2. C3\nf5a1");
 * console.log(games[0].moves); // [37, 43, 18]
 * console.log(errors[0]); // game 2 (line 2): move 2: a1 is illegal; White can play f4, d6, f6
 * ```
 */
export function readRecords(input: Uint8Array | string): Records {
  if (input.length > MAX_RECORD_BYTES) {
    throw new InputError(`the input has ${input.length} bytes; the limit is ${MAX_RECORD_BYTES}`);
  }
  const read = (text: string): Records =>
    recordsOf(
      piecesOf(text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n").replace(MARKDOWN_FENCE, "")),
    );
  if (typeof input === "string") return read(input);
  if (isWthor(input)) return recordsOf(wthorEntries(input));
  // A zero byte means damaged UTF-16, or no text at all.
  const text = input.includes(0) ? decodeText(input) : unlessRefused(() => decodeText(input));
  if (text !== undefined) return read(text);
  const [likely, other] = legacyReadings(input);
  const first = unlessRefused(() => read(likely));
  const second = other && first?.errors.length !== 0 ? unlessRefused(() => read(other)) : undefined;
  return second && second.errors.length < (first?.errors.length ?? 1)
    ? second
    : first ?? read(likely);
}
