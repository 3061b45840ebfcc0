import { messageOf } from "../../gpu/errors.ts";
import { type Caller, Channel, type Handlers, type Message, type Port } from "./channel.ts";
import { holdLifeLock } from "./life_lock.ts";

/**
 * Makes this Worker answer the calls of a {@linkcode WorkerPool}. Call it before the module's first
 * `await`. It returns the means to call the pool's `host` functions.
 */
export function serveCalls<Host extends Handlers = Handlers>(handlers: Handlers): Caller<Host> {
  const scope = globalThis as unknown as Port & EventTarget;
  const channel = new Channel(scope, handlers);
  const die = (event: Event, cause: unknown): void => {
    // Otherwise the runtime prints a stack trace, and the pool's owner should decide what is shown.
    event.preventDefault();
    scope.postMessage({ kind: "dying", text: messageOf(cause) }, []);
  };
  const listeners = {
    message: (event: Event): void => channel.receive((event as MessageEvent<Message>).data),
    error: (event: Event): void => die(event, (event as ErrorEvent).error),
    unhandledrejection: (event: Event): void => die(event, (event as PromiseRejectionEvent).reason),
  };
  for (const [type, listener] of Object.entries(listeners)) scope.addEventListener(type, listener);
  holdLifeLock((lock) => scope.postMessage({ kind: "alive", lock }, []));
  return channel.call.bind(channel) as Caller<Host>;
}
