/** What every way of starting a command shares. */
import { InputError, KilnError } from "../../src/gpu/errors.ts";
import { tell } from "./terminal.ts";

/** What each module in `tasks/commands` exports. `main` returns the exit status. */
export interface Command {
  readonly help: string;
  main(args: string[]): Promise<number>;
}

/** `deno task` starts in the project's folder, and says first where the user typed the command. */
export function enterUsersFolder(args: readonly string[]): string[] {
  if (args[0] !== "--cwd") return [...args];
  Deno.chdir(args[1]);
  return args.slice(2);
}

export function asksForHelp(word: string): boolean {
  return word === "--help" || word === "-h";
}

/** The errors in one that `using` threw because a clean-up failed too, with the first one first. */
export function errorsIn(error: unknown): unknown[] {
  const both = error instanceof Error && "suppressed" in error && "error" in error;
  return both ? [...errorsIn(error.suppressed), ...errorsIn(error.error)] : [error];
}

/** Tells the user, and gives the exit status. What Kiln did not throw on purpose is thrown on. */
export function reportFailure(error: unknown): number {
  // The reader of a pipe, such as `head`, has seen all that it wants.
  if (error instanceof Deno.errors.BrokenPipe) return 0;
  const errors = errorsIn(error);
  if (!errors.every((each) => each instanceof KilnError)) throw error;
  for (const message of new Set(errors.map(({ message }) => message))) tell(`error: ${message}`);
  return errors[0] instanceof InputError ? 2 : 1;
}
