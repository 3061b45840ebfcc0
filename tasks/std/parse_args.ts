/** The part of `@std/cli/parse-args` that the tasks use, over `node:util`. */
import { parseArgs as tokenize } from "node:util";

interface ParseOptions {
  boolean: string[];
  string: string[];
  collect: string[];
  unknown: (argument: string, key?: string) => unknown;
}

export function parseArgs(
  args: string[],
  options: ParseOptions,
): Record<string, unknown> & { _: (string | number)[] } {
  const { tokens } = tokenize({
    args,
    options: Object.fromEntries(options.string.map((name) => [name, { type: "string" as const }])),
    strict: false,
    tokens: true,
  });
  const positionals: string[] = [];
  const values: Record<string, unknown> = {};
  for (const name of options.boolean) values[name] = false;
  for (const name of options.collect) values[name] = [];
  for (const token of tokens) {
    if (token.kind === "positional") positionals.push(token.value);
    if (token.kind !== "option") continue;
    const { name, value = "" } = token;
    if (options.collect.includes(name)) (values[name] as string[]).push(value);
    else if (options.string.includes(name)) values[name] = value;
    else if (options.boolean.includes(name)) values[name] = value !== "false";
    else options.unknown(args[token.index], name);
  }
  return { ...values, _: positionals };
}
