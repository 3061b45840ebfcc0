/** The inside of a `ChildNode`. */
import { writeSync } from "node:fs";
import { Socket } from "node:net";
import process from "node:process";
import { type FrameSink, readFrames, writeFrame } from "../../src/service/device/frames.ts";
import { startPulse } from "../../src/service/device/pulse.ts";
import { sinkOf } from "./frame_sink.ts";

const FRAMES_DESCRIPTOR = 3;

let parent: FrameSink;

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
export async function serveParent<Incoming>(receive: (message: Incoming) => void): Promise<void> {
  process.on("uncaughtException", crash).on("unhandledRejection", crash);
  // Ctrl-C is for the application to act on.
  process.on("SIGINT", () => {});
  startPulse();
  // An orderly exit would wait for Dawn's work, or abort in it.
  const vanish = (): void => void process.kill(process.pid, "SIGKILL");
  const pipe = new Socket({ fd: FRAMES_DESCRIPTOR }).on("end", vanish).on("error", vanish);
  parent = sinkOf(pipe);
  // Or an exception would end the pipe, and so the process, before `crash` had told of it.
  const chunks = pipe.iterator({ destroyOnReturn: false });
  for await (const message of readFrames<Incoming>(chunks)) receive(message);
}

export function tellParent(message: object): void {
  writeFrame(parent, message);
}
