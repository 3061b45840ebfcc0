/** Asks a person at the terminal, or reads their answers from a pipe. */
import { readLines } from "../../src/io/lines.ts";
import { printable } from "./terminal.ts";

/** Gives the person's next line, or `undefined` when they have left. */
export type Ask = (prompt: string) => Promise<string | undefined>;

/** The person has left at the end of the input, or when the signal aborts. */
export function askOnStdin(signal: AbortSignal): Ask {
  const left = new Promise<undefined>((resolve) =>
    signal.addEventListener("abort", () => resolve(undefined))
  );
  const lines = readLines(Deno.stdin.readable);
  return async (prompt) => {
    if (Deno.stdin.isTerminal()) Deno.stderr.writeSync(new TextEncoder().encode(printable(prompt)));
    return (await Promise.race([left, lines.next()]))?.value ?? undefined;
  };
}
