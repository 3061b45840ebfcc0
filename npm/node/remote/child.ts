/** The process that holds one adapter and its device for a worker thread. Its argument is the path of Dawn. */
import process from "node:process";
import { messageOf } from "../../../src/gpu/errors.ts";
import { dawnClasses, requestAdapter, useDawnAt } from "../dawn.ts";
import { serveParent, tellParent } from "../serve_parent.ts";
import { type Call, type Command, type Id, type Notice, ROOT, type Snapshot } from "./protocol.ts";
import { outlinesOf, plain, snapshotOf, thrownOf } from "./snapshots.ts";

const tell: (notice: Notice) => void = tellParent;

const objects = new Map<Id, unknown>([[ROOT, { requestAdapter }]]);
/** A range can be had only once in each mapping. */
const mappings = new Map<Id, Uint8Array>();
/** The device's error scopes. Nobody waits for most calls, so what one throws is noted here. */
const scopes: { readonly filter: unknown; thrown?: Snapshot }[] = [];

function resolved(value: unknown): unknown {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map(resolved);
  if ("#" in value) return objects.get(value["#"] as Id);
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, resolved(each)]));
}

function invoke({ target, name, args }: Call): unknown {
  if (!objects.has(target)) throw new TypeError(`${name} was called on an invalid object`);
  return Object(objects.get(target))[name](...args.map(resolved));
}

function watch(device: GPUDevice): void {
  device.lost.then(({ message }) => tell({ kind: "lost", message }));
  device.addEventListener("uncapturederror", (event) => {
    tell({ kind: "uncaptured", error: snapshotOf((event as GPUUncapturedErrorEvent).error) });
  });
}

async function answerTo(call: Call): Promise<unknown> {
  const { target, name, args, result } = call;
  const scope = name === "popErrorScope" ? scopes.pop() : undefined;
  const value = await invoke(call);
  if (scope?.thrown) return scope.thrown;
  if (name === "requestAdapter") tell({ kind: "classes", classes: outlinesOf(dawnClasses()) });
  if (name === "requestDevice") watch(value as GPUDevice);
  if (/^(request|create)/.test(name)) objects.set(result!, value);
  if (name !== "mapAsync") return plain(value);
  const [, offset, size] = args as number[];
  const bytes = new Uint8Array((objects.get(target) as GPUBuffer).getMappedRange(offset, size));
  mappings.set(target, bytes);
  // It may be unmapped before the answer is sent.
  return bytes.slice();
}

function unmap({ target, written }: Command & { kind: "unmap" }): void {
  const buffer = objects.get(target) as GPUBuffer;
  if (written.length > 0) {
    const mapping = mappings.get(target) ?? new Uint8Array(buffer.getMappedRange());
    for (const { offset, bytes } of written) mapping.set(bytes, offset);
  }
  mappings.delete(target);
  buffer.unmap();
}

function run(command: Command): unknown {
  const { target } = command;
  switch (command.kind) {
    case "call": {
      const made = invoke(command);
      if (command.name === "pushErrorScope") scopes.push({ filter: command.args[0] });
      return command.result !== undefined && objects.set(command.result, made);
    }
    case "ask": {
      const result = command.result!;
      return answerTo(command).then(
        (value) => tell({ kind: "answer", result, value }),
        (error) => tell({ kind: "refusal", result, thrown: thrownOf(error) }),
      );
    }
    case "queue":
      return objects.set(command.result, (objects.get(target) as GPUDevice).queue);
    case "label":
      return Object(objects.get(target)).label = command.label;
    case "unmap":
      return unmap(command);
    case "release":
      return objects.delete(target), mappings.delete(target);
  }
}

function report(thrown: unknown): void {
  const error = { type: "GPUValidationError", fields: { message: messageOf(thrown) } };
  const scope = scopes.findLast(({ filter }) => filter === "validation");
  if (scope) scope.thrown ??= error;
  else tell({ kind: "uncaptured", error });
}

useDawnAt(process.argv[2]);
serveParent((commands: Command[]) => {
  for (const command of commands) {
    try {
      run(command);
    } catch (thrown) {
      report(thrown);
    }
  }
});
