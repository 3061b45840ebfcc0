import { parseArgs } from "@std/cli/parse-args";
import { InputError } from "../../src/gpu/errors.ts";
import { suggest } from "../../src/io/input_errors.ts";

/** The flags of a command by name: on or off, one value, or a value that may be repeated. */
export type FlagKinds = Readonly<Record<string, "switch" | "value" | "values">>;

export type Flags<Kinds extends FlagKinds> = {
  readonly [Name in keyof Kinds]: Kinds[Name] extends "switch" ? boolean
    : Kinds[Name] extends "values" ? string[]
    : string | undefined;
};

export function parseArguments<const Kinds extends FlagKinds>(
  args: string[],
  kinds: Kinds,
  maxPositionals: number,
): { flags: Flags<Kinds>; positionals: string[] } {
  const names = Object.keys(kinds);
  const { _, ...flags } = parseArgs(args, {
    boolean: names.filter((name) => kinds[name] === "switch"),
    // "_" keeps positionals that look like numbers as they were typed.
    string: ["_", ...names.filter((name) => kinds[name] !== "switch")],
    collect: names.filter((name) => kinds[name] === "values"),
    unknown(argument: string, key?: string): boolean {
      if (key === undefined) return true;
      const hint = suggest(`--${key}`, names.map((name) => `--${name}`));
      // Its value may be a secret.
      throw new InputError(`unknown option ${argument.split("=")[0]}${hint || "; see --help"}`);
    },
  });
  for (const [name, value] of Object.entries(flags)) {
    const missing = (each: unknown): boolean => each === "" || /^--\w/.test(String(each));
    if ([value].flat().some(missing)) throw new InputError(`--${name} needs a value`);
  }
  const positionals = _.map(String);
  if (positionals.length > maxPositionals) {
    throw new InputError(`unexpected argument "${positionals[maxPositionals]}"; see --help`);
  }
  return { flags: flags as Flags<Kinds>, positionals };
}

/** The value of a flag that takes a whole number, or `undefined` when it was not given. */
export function integerFlag(
  name: string,
  text: string | undefined,
  [min, max]: [number, number],
): number | undefined {
  if (text === undefined) return undefined;
  const value = /^\d[\d_]*$/.test(text) ? Number(text.replaceAll("_", "")) : NaN;
  if (value >= min && value <= max) return value;
  throw new InputError(`--${name} must be a whole number from ${min} to ${max}, found "${text}"`);
}

/** The value of `--memory-mib`, in bytes. */
export function memoryFlag(text: string | undefined): number | undefined {
  const mebibytes = integerFlag("memory-mib", text, [1, 2 ** 24]);
  return mebibytes && mebibytes * 2 ** 20;
}

/** A message about arguments quotes them, and a URL with a password may have landed in the wrong place. */
export async function hidingUrls<T>(args: readonly string[], action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    const urls = args.flatMap((argument) => argument.match(/\w+:\/\/.+/s) ?? []);
    if (!(error instanceof Error)) throw error;
    for (const url of urls) error.message = error.message.replaceAll(url, "(the URL)");
    throw error;
  }
}
