/** Calls in both directions between a Worker and its owner. */
import * as errors from "../../gpu/errors.ts";
import { KilnError, messageOf, UsageError } from "../../gpu/errors.ts";

/** A Worker ended, or never started, while it had a call to answer. */
export class WorkerDiedError extends KilnError {
  /** @internal */
  static override readonly name: string = "WorkerDiedError";
}

/** Functions by name. Each takes one argument, and it and the result must survive cloning. */
export type Handlers = Readonly<Record<string, (argument: never) => unknown>>;

/** Calls one of the functions on the other side. */
export type Caller<Api extends Handlers> = <Name extends keyof Api & string>(
  name: Name,
  argument: Parameters<Api[Name]>[0],
) => Promise<Awaited<ReturnType<Api[Name]>>>;

/** A class of errors that keeps its type when it is thrown on the other side. */
export type ErrorClass = new (message: string) => Error;

export type Message =
  | { readonly kind: "call"; readonly id: number; readonly name: string; readonly value: unknown }
  | { readonly kind: "return"; readonly id: number; readonly value: unknown }
  | { readonly kind: "throw"; readonly id: number; readonly name: string; readonly text: string }
  /** The Worker holds this Web Lock for as long as it lives. */
  | { readonly kind: "alive"; readonly lock: string }
  /** The Worker is to close its device, and if the process is exiting, to park. */
  | { readonly kind: "close"; readonly parked?: Int32Array<SharedArrayBuffer> }
  | { readonly kind: "dying"; readonly text: string };

export interface Port {
  postMessage(message: Message, transfer: Transferable[]): void;
}

function isErrorClass(value: unknown): value is ErrorClass {
  return typeof value === "function" && value.prototype instanceof Error;
}

const movedBuffers = new WeakMap<object, ArrayBuffer[]>();

/**
 * Marks the argument or result of a Worker call, so that buffers inside it are transferred to the
 * other side and not copied.
 *
 * @param value The argument or result itself, not a part of it.
 * @param buffers Those to transfer. They are unusable on this side once `value` has been sent.
 * @returns `value`.
 */
export function moving<T extends object>(value: T, buffers: ArrayBuffer[]): T {
  movedBuffers.set(value, buffers);
  return value;
}

export class Channel {
  readonly #pending = new Map<number, PromiseWithResolvers<unknown>>();
  #nextId = 0;
  #closed: Error | undefined;

  constructor(
    private readonly port: Port,
    private readonly handlers: Handlers,
    private readonly errors: readonly ErrorClass[] = [],
  ) {}

  async call(name: string, value: unknown): Promise<unknown> {
    if (this.#closed) throw this.#closed;
    const id = this.#nextId++;
    this.#post({ kind: "call", id, name, value });
    const answer = Promise.withResolvers<unknown>();
    this.#pending.set(id, answer);
    return await answer.promise;
  }

  receive(message: Message): void {
    if (this.#closed || !("id" in message)) return;
    if (message.kind === "call") return void this.#answer(message);
    const answer = this.#pending.get(message.id);
    this.#pending.delete(message.id);
    if (message.kind === "return") return answer?.resolve(message.value);
    const known = [...this.errors, ...Object.values<unknown>(errors).filter(isErrorClass)];
    const type = known.find(({ name }) => name === message.name);
    answer?.reject(new (type ?? Error)(message.text));
  }

  /** Fails every call that is waiting, and all later ones. */
  close(reason: Error): void {
    this.#closed ??= reason;
    for (const { reject } of this.#pending.values()) reject(reason);
    this.#pending.clear();
  }

  async #answer({ id, name, value }: Message & { kind: "call" }): Promise<void> {
    try {
      if (!Object.hasOwn(this.handlers, name)) throw new UsageError(`nothing answers to "${name}"`);
      this.#post({ kind: "return", id, value: await this.handlers[name](value as never) });
    } catch (error) {
      const type = error instanceof Error ? error.name : "Error";
      this.#post({ kind: "throw", id, name: type, text: messageOf(error) });
    }
  }

  #post(message: Message): void {
    const moved = "value" in message ? movedBuffers.get(message.value as object) : undefined;
    if (!this.#closed) this.port.postMessage(message, moved ?? []);
  }
}
