import { readLines } from "../../io/lines.ts";
import { Channel, type Message, WorkerDiedError } from "../../runtime/scheduler/channel.ts";
import type { ThreadOptions } from "../../runtime/scheduler/thread.ts";
import type { PoolMember } from "../../runtime/scheduler/worker_pool.ts";
import type { DeviceFrame } from "./device_main.ts";
import { readFrames, writeFrame } from "./frames.ts";

/** A device that hangs must not keep its process from ending. */
const MAX_CLOSING_MS = 10_000;
const MAX_COMPLAINT_LENGTH = 300;

/** The first line that tells of a failure, and the one after, where Rust puts the reason. */
async function complaintIn(stream: ReadableStream<Uint8Array>): Promise<string> {
  const lines: string[] = [];
  for await (const line of readLines(stream)) {
    if (line.includes("XDG_RUNTIME_DIR")) continue;
    if (lines.length === 1 || lines.length === 0 && /panicked at|error/i.test(line)) {
      lines.push(line);
    }
  }
  return lines.join(" ").trim().slice(0, MAX_COMPLAINT_LENGTH);
}

/**
 * Holds a pipeline's device, in the place of a Worker. Deno panics when a device is lost during a
 * wait, and that ends every thread, so only another process can carry on. It has no permissions.
 */
export class DeviceProcess implements PoolMember {
  ended = false;
  residentBytes = 0;
  /** Resolves when the process is gone, with the cause if nobody had ended it. */
  readonly exited: Promise<string | undefined>;
  readonly #child: Deno.ChildProcess;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #channel: Channel;

  constructor({ host = {}, errors }: ThreadOptions) {
    this.#child = new Deno.Command(Deno.execPath(), {
      args: ["run", "--quiet", "--no-prompt", new URL("./device_main.ts", import.meta.url).href],
      env: { NO_COLOR: "1" },
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    this.#input = this.#child.stdin.getWriter();
    const postMessage = (message: Message): void => writeFrame(this.#input, message);
    this.#channel = new Channel({ postMessage }, host, errors);
    this.exited = this.#listen();
  }

  call(name: string, argument: unknown): Promise<unknown> {
    return this.#channel.call(name, argument);
  }

  end(reason: Error): void {
    if (this.ended) return;
    this.ended = true;
    this.#channel.close(reason);
    this.#input.close().catch(() => {});
    const timer = setTimeout(() => this.#kill(), MAX_CLOSING_MS);
    this.#child.status.then(() => clearTimeout(timer));
  }

  async #listen(): Promise<string | undefined> {
    const complaint = complaintIn(this.#child.stderr);
    try {
      for await (const frame of readFrames<DeviceFrame>(this.#child.stdout)) {
        this.residentBytes = frame.residentBytes;
        this.#channel.receive(frame.message);
      }
    } catch {
      // Something else, such as a driver, has written to the pipe, so nothing more can be read.
      this.#kill();
    }
    const [{ code, signal }, said] = await Promise.all([this.#child.status, complaint]);
    this.residentBytes = 0;
    if (this.ended) return undefined;
    const cause = `the device's process died with ${signal ?? `status ${code}`}${
      said && `: ${said}`
    }`;
    this.end(new WorkerDiedError(cause));
    return cause;
  }

  #kill(): void {
    try {
      this.#child.kill("SIGKILL");
    } catch { /* It has ended by itself. */ }
  }
}
