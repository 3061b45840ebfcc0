/** The inside of a `ChildNode`. */
import { writeSync } from "node:fs";
import process from "node:process";

/** Node would print the message and every property, and any of them might hold a witness. */
function withoutValues(thrown: unknown): string {
  const { message = "", stack = "" } = Object(thrown);
  const frames = String(stack).replace(String(message), "").match(/^ {4}at .*/gm) ?? [];
  const kind = thrown instanceof Error ? thrown.constructor.name : typeof thrown;
  return [`Uncaught ${kind} (its message is left out, as it may be secret)`, ...frames].join("\n");
}

function crash(thrown: unknown): void {
  try {
    writeSync(2, `${withoutValues(thrown)}\n`);
  } finally {
    process.exit(1);
  }
}

/** Call it last: an error before it is printed in full, since no message has come yet. */
export function serveParent<Incoming>(receive: (message: Incoming) => void): void {
  process.on("uncaughtException", crash).on("unhandledRejection", crash);
  process.on("message", (message) => receive(message as Incoming));
  // An orderly exit would wait for Dawn's work, or abort in it.
  process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
  // Ctrl-C is for the application to act on.
  process.on("SIGINT", () => {});
}

/** A failure means that the parent has gone, which "disconnect" tells too. */
export function tellParent(message: object): void {
  process.send!(message, undefined, undefined, () => {});
}
