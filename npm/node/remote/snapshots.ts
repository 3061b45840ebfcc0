/** Dawn's objects, errors and classes as plain data, which can be sent. */
import { messageOf } from "../../../src/gpu/errors.ts";
import type { ClassOutline, Snapshot, Thrown } from "./protocol.ts";

/** The thread has its own of these. */
const LEFT_OUT = ["label", "lost", "queue", "onuncapturederror"];

export function snapshotOf(object: object): Snapshot {
  const fields: Record<string, unknown> = {};
  for (const key in object) {
    const value = LEFT_OUT.includes(key) ? undefined : Reflect.get(object, key);
    if (value !== undefined && typeof value !== "function") fields[key] = plain(value);
  }
  return { type: object.constructor.name, fields };
}

export function plain(value: unknown): unknown {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map(plain);
  return Symbol.iterator in value ? new Set(value as Iterable<string>) : snapshotOf(value);
}

export function thrownOf(error: unknown): Thrown {
  const { name, reason } = Object(error);
  return { name, reason, message: messageOf(error), isDomException: error instanceof DOMException };
}

function outlineOf(type: { prototype?: object }): ClassOutline {
  const members = Object.entries(Object.getOwnPropertyDescriptors(type.prototype ?? {}));
  return {
    methods: members.filter(([, { value, enumerable }]) => enumerable && value instanceof Function)
      .map(([name]) => name),
    hasLabel: members.some(([name]) => name === "label"),
    constants: Object.fromEntries(Object.entries<unknown>(type)) as Record<string, number>,
  };
}

export function outlinesOf(classes: Record<string, unknown>): Record<string, ClassOutline> {
  const outlines = Object.entries(classes).map(([name, type]) => [name, outlineOf(Object(type))]);
  return Object.fromEntries(outlines);
}
