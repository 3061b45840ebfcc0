import { KilnError, messageOf } from "../../src/gpu/errors.ts";
import type { Progress } from "../../src/workloads/workload.ts";

const encoder = new TextEncoder();
const TERMINAL_INTERVAL_MS = 50;
const PIPE_INTERVAL_MS = 2000;
const MAX_MESSAGES = 20;

function writeAll(target: Pick<typeof Deno.stdout, "writeSync">, text: string): void {
  const bytes = encoder.encode(text);
  for (let done = 0; done < bytes.length;) done += target.writeSync(bytes.subarray(done));
}

/** Shows control characters as escapes, so that text from a file cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

/** The rows of the status that is on the terminal. Whatever is written next takes their place. */
let statusRows = 0;

function eraseStatus(): string {
  const rows = statusRows;
  statusRows = 0;
  return rows === 0 ? "" : `\x1b[${rows}A\r\x1b[J`;
}

function writeResult(text: string): void {
  try {
    writeAll(Deno.stdout, text);
  } catch (cause) {
    if (cause instanceof Deno.errors.BrokenPipe) throw cause;
    throw new KilnError(`standard output: ${messageOf(cause)}`, { cause });
  }
}

/** Writes a result to standard output. */
export function print(text: string): void {
  writeResult(`${printable(text)}\n`);
}

export function printJson(value: object): void {
  writeResult(`${JSON.stringify(value)}\n`);
}

/** Writes a message to standard error. */
export function tell(text: string): void {
  writeAll(Deno.stderr, `${eraseStatus()}${printable(text)}\n`);
}

/** Tells the first few of a file's faults, and counts the rest. */
export function tellErrors(errors: readonly string[]): void {
  for (const error of errors.slice(0, MAX_MESSAGES)) tell(`error: ${error}`);
  if (errors.length > MAX_MESSAGES) tell(`error: and ${errors.length - MAX_MESSAGES} more`);
}

/** Progress on standard error: redrawn in place on a terminal, and an occasional line in a pipe. */
export class ProgressDisplay implements Progress, Disposable {
  readonly #terminal = Deno.stderr.isTerminal();
  #shownAt = this.#terminal ? -Infinity : performance.now();

  status(line: string, picture?: string): void {
    const now = performance.now();
    if (now - this.#shownAt < (this.#terminal ? TERMINAL_INTERVAL_MS : PIPE_INTERVAL_MS)) return;
    this.#shownAt = now;
    if (!this.#terminal) return tell(line);
    const rows = printable(picture ? `${picture}\n${line}` : line).split("\n");
    // Wrapping is off while the rows are drawn, or a long one could not be erased by counting.
    writeAll(Deno.stderr, `${eraseStatus()}\x1b[?7l${rows.join("\n")}\x1b[?7h\n`);
    statusRows = rows.length;
  }

  log(line: string): void {
    tell(line);
  }

  /** Erases the status. */
  [Symbol.dispose](): void {
    writeAll(Deno.stderr, eraseStatus());
  }
}
