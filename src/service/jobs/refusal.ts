import { KilnError, messageOf } from "../../gpu/errors.ts";
import { isJobsFault, type Log } from "./faults.ts";

/** By nginx's convention. Only the metrics ever see it. */
export const CLIENT_LEFT = 499;

/** An answer other than success. Its message is for the client. */
export class Refusal extends KilnError {
  static override readonly name: string = "Refusal";

  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

export function tryLater(status: 429 | 503, message: string, seconds: number): Refusal {
  return new Refusal(status, message, { "Retry-After": String(Math.max(1, Math.ceil(seconds))) });
}

/** What a client is told of an error. A fault of the server's is logged, since it may name paths. */
export function refusalFor(error: unknown, log: Log): Refusal {
  if (error instanceof Refusal) return error;
  if (isJobsFault(error)) return new Refusal(400, error.message);
  log(`A request failed: ${messageOf(error)}`);
  return tryLater(503, "the server could not do this now; its log says why", 5);
}
