import { setPriority } from "node:os";
import { DeviceLostError } from "../../src/gpu/errors.ts";
import { ProofError } from "../../src/groth16/prove/proof_error.ts";
import { Channel, type Message } from "../../src/runtime/scheduler/channel.ts";
import type { Order, Urgency } from "../snarkjs/prover_device.ts";
import { ChildNode } from "./child_node.ts";
// The packer bundles it. As text it needs no file of its own, which an application's bundler would lose.
import script from "./device_child.ts" with { type: "text" };
import type { ChildCalls, ParentCalls } from "./device_child.ts";

/** A tenth of a normal thread's share of a contested core. It cannot be raised again. */
const BACKGROUND_NICENESS = 10;

/**
 * Proves with Dawn in a process of its own. In the application's, it would abort everything when a thread that
 * uses it is terminated, and its compiler would compete with snarkjs as an equal.
 */
export class ChildProver {
  readonly #child: ChildNode<Message, Message>;
  readonly #channel: Channel;
  #order: Partial<Order> = {};

  constructor(dawnPath: string, { background }: Urgency) {
    const child = this.#child = new ChildNode<Message, Message>({
      script,
      argument: dawnPath,
      onMessage: (message) => this.#channel.receive(message),
      onDeath: (text) => this.#channel.close(new DeviceLostError(text)),
    });
    const calls: ParentCalls = {
      read: (range) => this.#order.zkey!.read(...range),
      digest: () => this.#order.zkey!.digest(),
      stage: (name) => this.#order.onStage?.(name),
    };
    const postMessage = (message: Message): void => child.send(message);
    this.#channel = new Channel({ postMessage }, calls, [ProofError]);
    try {
      if (background && child.pid) setPriority(child.pid, BACKGROUND_NICENESS);
    } catch { /* The application is nicer still. */ }
  }

  get ended(): boolean {
    return this.#child.ended;
  }

  /** `order` has the key that the call will read. Calls with one must not overlap. */
  async call<Name extends keyof ChildCalls>(
    [name, argument]: [Name, Parameters<ChildCalls[Name]>[0]],
    { order, background }: Urgency & { order?: Partial<Order> },
  ): Promise<Awaited<ReturnType<ChildCalls[Name]>>> {
    if (order) this.#order = order;
    this.#child.hold(background ? 0 : 1);
    try {
      return await this.#channel.call(name, argument) as Awaited<ReturnType<ChildCalls[Name]>>;
    } finally {
      this.#child.hold(background ? 0 : -1);
      if (order) this.#order = {};
    }
  }
}
