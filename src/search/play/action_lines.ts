/** Positions as text: on each line, the actions from the game's start. */
import { InputError } from "../../gpu/errors.ts";

export const MAX_ACTION_FILE_BYTES = 2 ** 26;

export interface ActionLine {
  /** Counted from 1. */
  readonly line: number;
  /** Empty for the start, and for a line that has an `error`. */
  readonly actions: readonly number[];
  readonly error?: string;
}

/**
 * Words are separated by spaces and commas, and also by JSON's brackets and a spreadsheet's quotes
 * and semicolons.
 */
const WORD = /[^\s,;"[\]]+/g;
/** A leading zero is refused, since it is likelier to be actions that were run together. */
const ACTION = /^(0|[1-9]\d{0,8})(\.0+)?$/;
/**
 * Matches an empty cell that has an action after it. Skipping the cell would silently give a
 * different game.
 */
const GAP = /(^|[,;])[\s"[]*[,;][\s"]*\d/;
/**
 * `#` starts a comment, except in a spreadsheet's error such as `#REF!` or `#N/A`, which stands for
 * a missing action.
 */
const COMMENT = /#(?![A-Z/0]+[!?]|N\/A)/;

export function parseActions(text: string): number[] {
  if (GAP.test(text)) throw new InputError("an action is missing before a comma or semicolon");
  return Array.from(text.normalize("NFKC").matchAll(WORD), ([word]) => {
    if (ACTION.test(word)) return Number(word);
    const found = JSON.stringify(word.slice(0, 24));
    throw new InputError(`expected actions' numbers between spaces or commas, found ${found}`);
  });
}

/** A blank line is the start. `#` begins a comment, and a line that has nothing else is left out. */
export function readActionLines(text: string): ActionLine[] {
  const rows = text.split("\n");
  if (rows.at(-1) === "") rows.pop();
  const lines = rows.flatMap((row, index): ActionLine[] => {
    const [content] = row.split(COMMENT, 1);
    if (content !== row && content.trim() === "") return [];
    try {
      return [{ line: index + 1, actions: parseActions(content) }];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return [{ line: index + 1, actions: [], error: error.message }];
    }
  });
  if (lines.length > 0) return lines;
  throw new InputError("it has no positions; each line is the actions from the game's start");
}
