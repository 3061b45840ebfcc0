/** Another engine's program, and the questions that it must answer in time. */
import { untilAborted } from "../../gpu/progress.ts";
import { Forfeit } from "../../search/play/player.ts";

/** A running program that is spoken to in lines. Disposing of it ends it. */
export interface LineProcess extends AsyncDisposable {
  /** Writes a line. If the program has gone, it is `receive` that says so. */
  send(line: string): void;
  /** The next line of its standard output, or `undefined` once that has ended. */
  receive(): Promise<string | undefined>;
  /** Ends the program if need be, and gives its exit status with the last thing that it complained of. */
  stop(): Promise<string>;
}

/** Starts a program from its name and arguments, in `folder` if given. No shell is involved. */
export type StartProcess = (command: readonly string[], folder?: string) => LineProcess;

/** An engine crashed, hung or broke the rules. It loses the game. */
export class EngineFault extends Forfeit {
  static override readonly name: string = "EngineFault";
}

export interface EngineProcessOptions {
  readonly timeoutMs: number;
  /** Once it aborts, every question rejects with its reason. */
  readonly signal: AbortSignal;
}

export class EngineProcess implements AsyncDisposable {
  #process: LineProcess | undefined;

  constructor(
    private readonly start: () => LineProcess,
    private readonly options: EngineProcessOptions,
  ) {
    this.#process = start();
  }

  /** Whether the next line goes to a program that has just been started again. */
  get stopped(): boolean {
    return !this.#process;
  }

  tell(command: string): void {
    (this.#process ??= this.start()).send(command);
  }

  /** Sends a command, and gives each line of output to `answerIn` until that finds the answer. */
  async ask<T>(command: string, answerIn: (line: string) => T | undefined): Promise<T> {
    const { timeoutMs, signal } = this.options;
    signal.throwIfAborted();
    this.tell(command);
    const process = this.#process!;
    const listen = async (): Promise<T> => {
      for (let line; (line = await process.receive()) !== undefined;) {
        const answer = answerIn(line);
        if (answer !== undefined) return answer;
      }
      throw new EngineFault(`ended during "${command}" with ${await process.stop()}`);
    };
    const { promise: givenUp, reject } = Promise.withResolvers<never>();
    const timer = setTimeout(
      () => reject(new EngineFault(`no reply to "${command}" within ${timeoutMs} ms`)),
      timeoutMs,
    );
    try {
      return await untilAborted(Promise.race([listen(), givenUp]), signal);
    } finally {
      clearTimeout(timer);
    }
  }

  /** Ends the program. A later command starts it again. */
  async [Symbol.asyncDispose](): Promise<void> {
    const process = this.#process;
    this.#process = undefined;
    process?.send("quit");
    await process?.[Symbol.asyncDispose]();
  }
}
