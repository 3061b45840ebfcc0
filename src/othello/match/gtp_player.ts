/** The controller's end of GTP. */
import { KilnError } from "../../gpu/errors.ts";
import { quoted } from "../notation.ts";

/** An engine crashed, hung or broke the rules. It loses the game. */
export class EngineFault extends KilnError {
  constructor(readonly player: GtpPlayer, message: string) {
    super(message);
  }
}

export interface GtpReply {
  readonly ok: boolean;
  /** The reply's first line. */
  readonly text: string;
}

export interface GtpPlayerOptions {
  readonly timeoutMs: number;
  /** Once it aborts, every command rejects with its reason. */
  readonly signal: AbortSignal;
}

export class GtpPlayer implements AsyncDisposable {
  readonly #start: () => LineProcess;
  readonly #options: GtpPlayerOptions;
  #process: LineProcess | undefined;

  constructor(start: () => LineProcess, options: GtpPlayerOptions) {
    this.#start = start;
    this.#options = options;
    this.#process = start();
  }

  /** Sends a command that the engine is free to refuse. A stopped engine is started again. */
  async offer(command: string): Promise<GtpReply> {
    const { timeoutMs, signal } = this.#options;
    signal.throwIfAborted();
    const process = this.#process ??= this.#start();
    const { promise: givenUp, reject } = Promise.withResolvers<never>();
    const timer = setTimeout(
      () => reject(new EngineFault(this, `no reply to "${command}" within ${timeoutMs} ms`)),
      timeoutMs,
    );
    const onAbort = (): void => reject(signal.reason);
    signal.addEventListener("abort", onAbort);
    try {
      process.send(command);
      return await Promise.race([this.#reply(process, command), givenUp]);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", onAbort);
    }
  }

  /** Sends a command that must succeed. */
  async require(command: string): Promise<string> {
    const { ok, text } = await this.offer(command);
    if (!ok) throw new EngineFault(this, `refused "${command}" with ${quoted(text)}`);
    return text;
  }

  /** Ends the engine's process. */
  async [Symbol.asyncDispose](): Promise<void> {
    const process = this.#process;
    this.#process = undefined;
    process?.send("quit");
    await process?.[Symbol.asyncDispose]();
  }

  async #reply(process: LineProcess, command: string): Promise<GtpReply> {
    let reply: GtpReply | undefined;
    for (let line; (line = await process.receive()) !== undefined;) {
      if (reply && line.trim() === "") return reply;
      // Anything before the reply is a banner or a log.
      if (!reply && /^[=?]/.test(line)) reply = { ok: line[0] === "=", text: line.slice(1).trim() };
    }
    throw new EngineFault(this, `ended during "${command}" with ${await process.stop()}`);
  }
}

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
