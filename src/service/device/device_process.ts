// Not the globals, which a test runner may have faked or left out.
import { clearInterval, clearTimeout, setInterval, setTimeout } from "node:timers";
import { type FrameSink, readFrames, writeFrame } from "./frames.ts";
import { BEAT_MS } from "./pulse.ts";
import { DEFAULT_TIMEOUT_SECONDS, Watchdog } from "./watchdog.ts";

/** A process that Deno or Node has just started. It reads and writes frames, and has a pulse. */
export interface Spawned {
  readonly input: FrameSink & { close(): Promise<void> };
  readonly output: AsyncIterable<Uint8Array>;
  readonly errors: AsyncIterable<Uint8Array>;
  /** How it ended, such as "died with SIGSEGV". */
  readonly ending: Promise<string>;
  /** Reads standard error to its end, and gives what to add to the cause of death. */
  complaintIn(errors: AsyncIterable<Uint8Array>): Promise<string>;
  kill(): void;
}

export interface Owner<Incoming> {
  /** For how long the process may show no sign of life. */
  readonly timeoutSeconds?: number;
  onMessage(message: Incoming): void;
  /** Called once, unless `close` came first. */
  onDeath(cause: string): void;
}

/** A device that hangs must not keep its process from ending. */
const MAX_CLOSING_MS = 10_000;

/**
 * The process that holds a device, for the service and for the npm packages. A driver's crash or
 * hang takes every thread with it, so only another process can carry on. One that stops answering is
 * killed. Messages may hold a witness, so their copies on the way are wiped.
 */
export class DeviceProcess<Outgoing, Incoming> {
  ended = false;
  readonly #gone = Promise.withResolvers<void>();
  readonly #child: Spawned;
  readonly #owner: Owner<Incoming>;
  readonly #watchdog: Watchdog;

  constructor(child: Spawned, owner: Owner<Incoming>) {
    this.#child = child;
    this.#owner = owner;
    this.#watchdog = new Watchdog(owner.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS);
    const timer = setInterval(() => this.#watch(), BEAT_MS).unref();
    this.#gone.promise.then(() => clearInterval(timer));
    this.#listen();
  }

  /** Whether it seems to have stopped, though it has not been given up yet. */
  get silent(): boolean {
    return !this.ended && this.#watchdog.late;
  }

  send(message: Outgoing): void {
    if (!this.ended) writeFrame(this.#child.input, message);
  }

  /** Lets it close its device and exit. */
  async close(): Promise<void> {
    this.ended = true;
    this.#child.input.close().catch(() => {});
    const timer = setTimeout(() => this.kill(), MAX_CLOSING_MS);
    await this.#gone.promise;
    clearTimeout(timer);
  }

  /** Does not wait for it, since one that is stuck in a driver may outlast even SIGKILL. */
  kill(what = "was killed"): void {
    this.#child.kill();
    this.#died(what);
  }

  #watch(): void {
    const verdict = this.#watchdog.tick();
    if (verdict || this.ended && this.#watchdog.late) this.kill(verdict);
  }

  async *#errorsWithoutBeats(): AsyncGenerator<Uint8Array> {
    for await (const bytes of this.#child.errors) yield this.#watchdog.hear(bytes);
  }

  async #listen(): Promise<void> {
    const child = this.#child;
    const complaint = child.complaintIn(this.#errorsWithoutBeats()).catch(() => "");
    try {
      for await (const message of readFrames<Incoming>(child.output)) {
        if (!this.ended) this.#owner.onMessage(message);
      }
    } catch {
      // Something else, such as a driver, has written to the pipe, so nothing more can be read.
      child.kill();
    }
    this.#died(await child.ending + await complaint);
  }

  #died(what: string): void {
    this.#gone.resolve();
    if (this.ended) return;
    this.ended = true;
    this.#child.input.close().catch(() => {});
    this.#owner.onDeath(`the device's process ${what}`);
  }
}
