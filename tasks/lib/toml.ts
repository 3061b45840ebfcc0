import { parse } from "@std/toml";
import { InputError, messageOf } from "../../src/gpu/errors.ts";

const ADVICE = [
  [/[“”‘’]/, "use straight quotes"],
  [/^\s*```/, "remove the Markdown fence"],
  [/[^\S \t]/, "only plain spaces are allowed"],
  [/".*\\/, "put a path with backslashes in single quotes"],
] as const;

/** How @std/toml and smol-toml begin their messages. */
const PREAMBLE = /^(Parse error on line \d+, column \d+: |Invalid TOML document: )+/;
/** Finding the line parses parts of the file again, and stops after this many characters in all. */
const MAX_REPARSED = 1 << 22;

function parses(text: string): boolean {
  try {
    return parse(text) !== undefined;
  } catch {
    return false;
  }
}

/**
 * Where the faulty statement starts: after the most lines that parse on their own. `parse` promises
 * nothing about its errors, so it is asked only whether a text is valid.
 */
function faultyLine(lines: readonly string[]): number | undefined {
  let budget = MAX_REPARSED;
  for (let count = lines.length - 1; budget > 0; count--) {
    const start = lines.slice(0, count).join("\n");
    if (parses(start)) return count + 1;
    budget -= start.length + 1;
  }
}

/** A fault is an input error that names its line and, for the usual slips, the cure. */
export function parseToml(text: string): Record<string, unknown> {
  try {
    return parse(text);
  } catch (cause) {
    const lines = text.split("\n");
    const line = faultyLine(lines);
    const [reason] = messageOf(cause).replace(PREAMBLE, "").split("\n");
    const rest = line ? lines.slice(line - 1).map((each) => each.replace(/(^|\s)#.*/, "")) : [];
    // Only a list goes on past its first line, and it ends before the next key or table.
    const next = rest.findIndex((each, i) => i > 0 && /^\s*(\[|[\w.-]+\s*=)/.test(each));
    const statement = rest.slice(0, next < 0 ? undefined : next);
    const advice = statement.flatMap((source) => ADVICE.filter(([is]) => is.test(source)))[0]?.[1];
    const hint = advice ? `; ${advice}` : "";
    throw new InputError(`${line ? `line ${line}: ` : ""}not valid TOML: ${reason}${hint}`);
  }
}
