/** The thread's own classes for WebGPU's, and instances of them from what the process sends. */
import type { Snapshot, Thrown } from "./protocol.ts";

type Class = new (...args: never[]) => object;

class GPUError {
  constructor(readonly message: string) {}
}

class GPUPipelineError extends DOMException {
  readonly reason: string | undefined;

  constructor(message: string, { reason }: { reason?: string }) {
    super(message, "GPUPipelineError");
    this.reason = reason;
  }
}

export class GPUUncapturedErrorEvent extends Event {
  readonly error: GPUError;

  constructor(type: string, { error }: { error: GPUError }) {
    super(type, { cancelable: true });
    this.error = error;
  }
}

const classes: Record<string, Class> = { GPUError, GPUPipelineError, GPUUncapturedErrorEvent };

export function classNamed(name: string): Class {
  if (classes[name]) return classes[name];
  const base: Class = name === "GPUDevice" ? EventTarget : /Error$/.test(name) ? GPUError : Object;
  const type = Object.defineProperty(class extends base {}, "name", { value: name });
  Object.defineProperty(type.prototype, Symbol.toStringTag, { value: name });
  return classes[name] = type;
}

export function instanceOf(type: string, attributes: object): object {
  return Object.assign(new (classNamed(type))(), attributes);
}

export function revived(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(revived);
  if (!Object(value).fields) return value;
  const { type, fields } = value as Snapshot;
  const attributes = Object.entries(fields).map(([key, each]) => [key, revived(each)]);
  return instanceOf(type, Object.fromEntries(attributes));
}

export function errorOf({ name, message, isDomException, reason }: Thrown): Error {
  if (name === "GPUPipelineError") return new GPUPipelineError(message, { reason });
  if (isDomException) return new DOMException(message, name);
  return new ([TypeError, RangeError].find((type) => type.name === name) ?? Error)(message);
}
