import { messageOf } from "../../gpu/errors.ts";
import { CALLBACK, checkOptions } from "../../gpu/options.ts";
import { type Caller, Channel, type Handlers, type Message, type Port } from "./channel.ts";
import { park } from "./device_worker.ts";

/**
 * Makes this Worker answer the calls of a {@linkcode WorkerPool}. Call it before the module's first
 * `await`.
 *
 * @param handlers The functions to serve, by name. An error that one throws rejects that call.
 * @param options In a pool with `ownDevice`, `closeDevice` must wait for the device's work and then
 *   destroy it.
 * @returns The means to call the pool's `host` functions.
 */
export function serveCalls<Host extends Handlers = Handlers>(
  handlers: Handlers,
  options: { closeDevice?(): Promise<void> } = {},
): Caller<Host> {
  const { closeDevice } = checkOptions(options, { closeDevice: CALLBACK });
  const scope = self as unknown as Port & EventTarget;
  const channel = new Channel(scope, handlers);
  const die = (event: Event, cause: unknown): void => {
    // Otherwise the runtime prints a stack trace, and the pool's owner should decide what is shown.
    event.preventDefault();
    scope.postMessage({ kind: "dying", text: messageOf(cause) }, []);
  };
  let closing: Promise<unknown> | undefined;
  const receive = async (message: Message): Promise<void> => {
    if (message.kind !== "close") return channel.receive(message);
    await (closing ??= Promise.allSettled([closeDevice?.()]));
    if (message.parked) park(message.parked);
  };
  const listeners = {
    message: (event: Event): void => void receive((event as MessageEvent<Message>).data),
    error: (event: Event): void => die(event, (event as ErrorEvent).error),
    unhandledrejection: (event: Event): void => die(event, (event as PromiseRejectionEvent).reason),
  };
  for (const [type, listener] of Object.entries(listeners)) scope.addEventListener(type, listener);
  announceAlive((lock) => scope.postMessage({ kind: "alive", lock }, []));
  return channel.call.bind(channel) as Caller<Host>;
}

/** No event tells of a Worker that closes itself, but a Web Lock that it held comes free. */
interface Locks {
  request(
    name: string,
    options: { signal?: AbortSignal },
    whileHeld: () => unknown,
  ): Promise<unknown>;
}

/** Browsers offer locks in secure contexts only. */
function locks(): Locks | undefined {
  return (navigator as { locks?: Locks }).locks;
}

/** Takes a lock that is never given back, and then calls `announce` with its name. */
function announceAlive(announce: (name: string) => void): void {
  const name = `kiln worker ${crypto.randomUUID()}`;
  locks()?.request(name, {}, () => new Promise(() => announce(name))).catch(() => {});
}

export function watchForExit(
  name: string,
  options: { signal: AbortSignal },
  onDeath: () => void,
): void {
  locks()?.request(name, options, onDeath).catch(() => {});
}
