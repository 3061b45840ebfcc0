/** A running program that is spoken to in lines. Disposing of it ends it. */
export interface LineProcess extends AsyncDisposable {
  /** Writes a line. If the program has gone, it is `receive` that says so. */
  send(line: string): void;
  /** The next line of its standard output, or `undefined` once that has ended. */
  receive(): Promise<string | undefined>;
  /** Ends the program if need be, and gives its exit status with the last thing that it complained of. */
  stop(): Promise<string>;
}

/** Starts a program from its name and arguments. No shell is involved. */
export type StartProcess = (command: readonly string[]) => LineProcess;
