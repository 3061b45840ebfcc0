import { type ChildProcess, spawn } from "node:child_process";
import { setPriority } from "node:os";
import process from "node:process";
import { DeviceLostError } from "../../src/gpu/errors.ts";
import { ProofError } from "../../src/groth16/prove/proof_error.ts";
import { Channel, type Message } from "../../src/runtime/scheduler/channel.ts";
import type { Order, Urgency } from "../snarkjs/prover_device.ts";
// The packer bundles it. As text it needs no file of its own, which an application's bundler would lose.
import childCode from "./device_child.ts" with { type: "text" };
import type { ChildCalls, ParentCalls } from "./device_child.ts";

/** A tenth of a normal thread's share of a contested core. It cannot be raised again. */
const BACKGROUND_NICENESS = 10;

/**
 * Dawn in a process of its own. In the application's, it would abort everything when a thread that
 * uses it is terminated, and its compiler would compete with snarkjs as an equal.
 */
export class DeviceProcess {
  ended = false;
  readonly #child: ChildProcess;
  readonly #channel: Channel;
  #order: Partial<Order> = {};
  #awaited = 0;

  constructor(dawnPath: string, { background }: Urgency) {
    const child = this.#child = spawn(process.execPath, ["--input-type=commonjs", "-", dawnPath], {
      stdio: ["pipe", "ignore", "ignore", "ipc"],
      serialization: "advanced",
      // The application's loaders and inspector are for its own code.
      env: { ...process.env, NODE_OPTIONS: "" },
      windowsHide: true,
    });
    const calls: ParentCalls = {
      read: (range) => this.#order.zkey!.read(...range),
      digest: () => this.#order.zkey!.digest(),
      stage: (name) => this.#order.onStage?.(name),
    };
    const postMessage = (message: Message): void => void child.send?.(message, () => {});
    this.#channel = new Channel({ postMessage }, calls, [ProofError]);
    const kill = (): void => void child.kill("SIGKILL");
    const died = (cause: string): void => {
      this.ended = true;
      process.off("exit", kill);
      this.#channel.close(new DeviceLostError(`the device's process ${cause}`));
    };
    process.on("exit", kill);
    child.on("message", (message) => this.#channel.receive(message as Message))
      .on("error", ({ message }) => died(`did not start: ${message}`))
      .on("exit", (code, signal) => died(`died with ${signal ?? `status ${code}`}`));
    child.stdin?.on("error", () => {}).end(childCode);
    try {
      if (background && child.pid) setPriority(child.pid, BACKGROUND_NICENESS);
    } catch { /* The application is nicer still. */ }
    this.#hold(0);
  }

  /** `order` has the key that the call will read. Calls with one must not overlap. */
  async call<Name extends keyof ChildCalls>(
    [name, argument]: [Name, Parameters<ChildCalls[Name]>[0]],
    { order, background }: Urgency & { order?: Partial<Order> },
  ): Promise<Awaited<ReturnType<ChildCalls[Name]>>> {
    if (order) this.#order = order;
    this.#hold(background ? 0 : 1);
    try {
      return await this.#channel.call(name, argument) as Awaited<ReturnType<ChildCalls[Name]>>;
    } finally {
      this.#hold(background ? 0 : -1);
      if (order) this.#order = {};
    }
  }

  /** The process keeps the program alive only while someone waits for it. */
  #hold(change: number): void {
    const verb = (this.#awaited += change) > 0 ? "ref" : "unref";
    this.#child[verb]();
    this.#child.channel?.[verb]();
  }
}
