/**
 * WebGPU for a worker thread, with Dawn in a process of its own. Dawn aborts the whole program if
 * its thread is ended during one of its calls, or while one of its promises is pending. A thread
 * hears nothing before it is terminated, so it must never load Dawn.
 *
 * The device differs from Dawn's own in these ways:
 *
 * - A malformed argument, for which Dawn throws a `TypeError`, is mostly a validation error.
 * - A crash of the driver is a lost device.
 * - On Unix, a thread that is terminated with its device open leaves a zombie process until the
 *   program ends.
 */
import process from "node:process";
import { findDawn } from "../dawn.ts";
import { bufferMembers, createBuffer, writeBuffer } from "./buffers.ts";
import { ask, call, givesPromise, labels, make, productOf } from "./calls.ts";
import { classNamed, GPUUncapturedErrorEvent, instanceOf, revived } from "./classes.ts";
import { handleOf, newId, tie } from "./handles.ts";
import { Link } from "./link.ts";
import { type ClassOutline, type Notice, ROOT } from "./protocol.ts";

/** Weakly, so that a device which is dropped ends its process. */
const devices = new WeakMap<Link, WeakRef<GPUDevice>>();
let defined = false;

const labelled = {
  get label(): string {
    return labels.get(this) ?? "";
  },
  set label(text: string) {
    const [{ link, id }, label] = [handleOf(this), String(text)];
    labels.set(this, label);
    link.send({ kind: "label", target: id, label });
  },
};

async function requestDevice(this: object, descriptor?: GPUDeviceDescriptor): Promise<GPUDevice> {
  const device = await ask(handleOf(this), "requestDevice", [descriptor]) as GPUDevice;
  const [{ link, id }, result] = [handleOf(device), newId()];
  link.send({ kind: "queue", target: id, result });
  devices.set(link, new WeakRef(device));
  return Object.assign(device, {
    queue: tie(instanceOf("GPUQueue", {}), { link, id: result }),
    lost: link.lost.then((loss) => instanceOf("GPUDeviceLostInfo", loss)),
    onuncapturederror: null,
  });
}

/** The members that do more than pass their arguments on. */
const OWN_MEMBERS: Readonly<Record<string, object>> = {
  GPUAdapter: { requestDevice },
  GPUBuffer: bufferMembers,
  GPUDevice: {
    createBuffer,
    destroy(): void {
      handleOf(this).link.end({ reason: "destroyed", message: "the device was destroyed" });
    },
  },
  GPUQueue: {
    writeBuffer,
    /** At once, so that the device works while the thread does. */
    submit(...args: unknown[]): void {
      call(this, "submit", args);
      handleOf(this).link.flush();
    },
  },
};

function forwarder(owner: string, name: string): (this: object, ...args: unknown[]) => unknown {
  const [promised, product] = [givesPromise(name), productOf(owner, name)];
  return function (...args): unknown {
    if (promised) return ask(handleOf(this), name, args);
    return product ? make(this, { name, product }, args) : call(this, name, args);
  };
}

function defineClasses(outlines: Record<string, ClassOutline>): void {
  for (const [owner, { methods, hasLabel, constants }] of Object.entries(outlines)) {
    const type = Object.assign(classNamed(owner), constants);
    for (const name of methods) type.prototype[name] ??= forwarder(owner, name);
    for (const members of [hasLabel ? labelled : {}, OWN_MEMBERS[owner] ?? {}]) {
      Object.defineProperties(type.prototype, Object.getOwnPropertyDescriptors(members));
    }
    if (!(owner in globalThis)) Reflect.set(globalThis, owner, type);
  }
  defined = true;
}

function hear(link: Link, notice: Notice): void {
  if (notice.kind === "classes" && !defined) defineClasses(notice.classes);
  if (notice.kind !== "uncaptured") return;
  const [device, error] = [devices.get(link)?.deref(), revived(notice.error) as GPUError];
  const event = new GPUUncapturedErrorEvent("uncapturederror", { error });
  device?.dispatchEvent(event);
  Object(device).onuncapturederror?.(event);
  if (!event.defaultPrevented) process.stderr.write(`${error.message}\n`);
}

export async function requestAdapter(options?: GPURequestAdapterOptions): Promise<GPUAdapter> {
  const link: Link = new Link(findDawn(), (notice) => hear(link, notice));
  return await ask({ link, id: ROOT }, "requestAdapter", [options]) as GPUAdapter;
}
