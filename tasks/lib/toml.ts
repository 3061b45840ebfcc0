import { parse } from "@std/toml";
import { InputError, messageOf } from "../../src/gpu/errors.ts";

const ADVICE = [
  [/[“”‘’]/, "use straight quotes"],
  [/^\s*```/, "remove the Markdown fence"],
  [/[^\S \t]/, "only plain spaces are allowed"],
  [/".*\\/, "put a path with backslashes in single quotes"],
] as const;

/** A fault is an input error that names its line and, for the usual slips, the cure. */
export function parseToml(text: string): Record<string, unknown> {
  try {
    return parse(text);
  } catch (cause) {
    const { line } = cause as { line?: number };
    const [reason] = messageOf(cause).replace("Invalid TOML document: ", "").split("\n");
    const source = line ? text.split("\n")[line - 1] ?? "" : "";
    const advice = ADVICE.find(([is]) => is.test(source))?.[1];
    const hint = advice ? `; ${advice}` : "";
    throw new InputError(`${line ? `line ${line}: ` : ""}not valid TOML: ${reason}${hint}`);
  }
}
