import { InputError } from "../../gpu/errors.ts";
import { decodeText } from "../../io/text.ts";
import { ggfEntries, isGgf } from "./ggf.ts";
import { lineEntries } from "./lines.ts";
import type { Entry, GameRecord, Records } from "./record.ts";
import { isWthor, wthorEntries } from "./wthor.ts";

export const MAX_RECORD_BYTES = 32 << 20;

function entriesOf(input: Uint8Array | string): Entry[] {
  if (input.length > MAX_RECORD_BYTES) {
    throw new InputError(`the input has ${input.length} bytes; the limit is ${MAX_RECORD_BYTES}`);
  }
  if (typeof input !== "string" && isWthor(input)) return wthorEntries(input);
  const text = typeof input === "string" ? input.replace(/\r\n?/g, "\n") : decodeText(input);
  return isGgf(text) ? ggfEntries(text) : lineEntries(text);
}

/**
 * Reads transcripts, boards, OBF, GGF or WTHOR, told apart by content. A faulty game goes to
 * `errors` and the rest are kept. Input that is empty, or over 32 MiB or 100,000 games, throws an
 * `InputError`.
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
  const entries = entriesOf(input);
  if (entries.length === 0) throw new InputError("expected a game or a position, found none");
  const games: GameRecord[] = [];
  const errors: string[] = [];
  entries.forEach(({ line, read }, index) => {
    const number = index + 1;
    try {
      const { start, moves, players } = read();
      games.push({ number, start, moves, ...players && { players } });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push(`game ${number}${line ? ` (line ${line})` : ""}: ${error.message}`);
    }
  });
  return { games, errors };
}
