/** Another Node, which runs a script that it is given as text and exchanges messages with it. */
import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import process from "node:process";

/** Enough for the first line of an abort, which a native stack of some 3,000 characters follows. */
const TAIL_CHARACTERS = 4096;

export interface ChildOptions<Incoming> {
  /** CommonJS that calls `serveParent`. */
  readonly script: string;
  readonly argument: string;
  onMessage(message: Incoming): void;
  /** Called once, also after `kill`. `text` has the cause and the end of standard error. */
  onDeath(text: string): void;
}

const living = new Set<ChildProcess>();

function killAll(): void {
  for (const child of living) child.kill("SIGKILL");
}

export class ChildNode<Outgoing extends object, Incoming> {
  ended = false;
  readonly #child: ChildProcess;
  #awaited = 0;

  constructor({ script, argument, onMessage, onDeath }: ChildOptions<Incoming>) {
    const child = this.#child = spawn(process.execPath, ["--input-type=commonjs", "-", argument], {
      stdio: ["pipe", "ignore", "pipe", "ipc"],
      serialization: "advanced",
      // The application's loaders and inspector are for its own code.
      env: { ...process.env, NODE_OPTIONS: "" },
      windowsHide: true,
    });
    let tail = "";
    const died = (cause: string): void => {
      if (!living.delete(child)) return;
      if (living.size === 0) process.off("exit", killAll);
      this.ended = true;
      const printed = tail.trim() && `. Its standard error ended with:\n${tail.trim()}`;
      onDeath(`the device's process ${cause}${printed}`);
    };
    if (living.add(child).size === 1) process.on("exit", killAll);
    child.on("message", (message) => onMessage(message as Incoming))
      .on("error", ({ message }) => died(`did not start: ${message}`))
      // At "exit", the last of standard error may be still to come.
      .on("close", (code, signal) => died(`died with ${signal ?? `status ${code}`}`));
    child.stderr?.setEncoding("utf8").on("error", () => {})
      .on("data", (text: string) => tail = (tail + text).slice(-TAIL_CHARACTERS));
    child.stdin?.on("error", () => {}).end(script);
    this.hold(0);
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  send(message: Outgoing): void {
    this.#child.send?.(message, () => {});
  }

  /** Counts those who wait for the process. It keeps the program alive only while there are some. */
  hold(change: number): void {
    const verb = (this.#awaited += change) > 0 ? "ref" : "unref";
    const stderr = this.#child.stderr as Socket | null;
    this.#child[verb]();
    this.#child.channel?.[verb]();
    if (stderr?.destroyed === false) stderr[verb]();
  }

  kill(): void {
    this.#child.kill("SIGKILL");
  }
}
