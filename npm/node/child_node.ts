/** Another Node, which runs a script that it is given as text and exchanges messages with it. */
import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import process from "node:process";
import { Readable } from "node:stream";
import {
  DeviceProcess,
  type Owner,
  type Spawned,
} from "../../src/service/device/device_process.ts";
import { sinkOf } from "./frame_sink.ts";

/** Enough for the first line of an abort, which a native stack of some 3,000 characters follows. */
const TAIL_CHARACTERS = 4096;

export interface ChildOptions<Incoming> extends Owner<Incoming> {
  /** CommonJS that calls `serveParent`. */
  readonly script: string;
  readonly argument: string;
}

const living = new Set<ChildProcess>();

function killAll(): void {
  for (const child of living) child.kill("SIGKILL");
}

async function complaintIn(errors: AsyncIterable<Uint8Array>): Promise<string> {
  const decoder = new TextDecoder();
  let tail = "";
  for await (const bytes of errors) {
    tail = (tail + decoder.decode(bytes, { stream: true })).slice(-TAIL_CHARACTERS);
  }
  return tail.trim() && `. Its standard error ended with:\n${tail.trim()}`;
}

/** One that did not start may have none. */
function pipesOf({ stdio }: ChildProcess): { errors?: Socket; frames?: Socket } {
  return { errors: stdio?.[2] as Socket, frames: stdio?.[3] as Socket };
}

function spawned(child: ChildProcess): Spawned {
  const { errors, frames } = pipesOf(child);
  if (living.add(child).size === 1) process.on("exit", killAll);
  const ending = new Promise<string>((resolve) => {
    child.on("error", ({ message }) => resolve(`did not start: ${message}`))
      .on("exit", (code, signal) => resolve(`died with ${signal ?? `status ${code}`}`));
  }).finally(() => {
    if (living.delete(child) && living.size === 0) process.off("exit", killAll);
  });
  return {
    input: sinkOf(frames),
    output: frames ?? Readable.from([]),
    errors: errors ?? Readable.from([]),
    ending,
    complaintIn,
    kill: () => void child.kill("SIGKILL"),
  };
}

/** A `DeviceProcess` as Node starts it. */
export class ChildNode<Outgoing, Incoming> extends DeviceProcess<Outgoing, Incoming> {
  readonly #node: ChildProcess;
  #awaited = 0;

  constructor({ script, argument, ...owner }: ChildOptions<Incoming>) {
    const child = spawn(process.execPath, ["--input-type=commonjs", "-", argument], {
      // Not "ipc", whose copies of a message cannot be wiped. On Windows, only an overlapped pipe
      // can be read and written at once.
      stdio: ["pipe", "ignore", "pipe", "overlapped"],
      // The application's loaders and inspector are for its own code.
      env: { ...process.env, NODE_OPTIONS: "" },
      windowsHide: true,
    });
    super(spawned(child), owner);
    this.#node = child;
    child.stdin?.on("error", () => {}).end(script);
    this.hold(0);
  }

  get pid(): number | undefined {
    return this.#node.pid;
  }

  /** Counts those who wait for the process. It keeps the program alive only while there are some. */
  hold(change: number): void {
    const verb = (this.#awaited += change) > 0 ? "ref" : "unref";
    this.#node[verb]();
    for (const pipe of Object.values(pipesOf(this.#node))) {
      if (pipe?.destroyed === false) pipe[verb]();
    }
  }
}
