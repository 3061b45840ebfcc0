import { ChildNode } from "../child_node.ts";
import script from "./child.ts" with { type: "text" };
import type { Call, Command, Id, Notice } from "./protocol.ts";

/** A long run of calls goes in parts, so that both sides work at once. */
const MAX_BATCH = 256;

export type Answer = Notice & { kind: "answer" | "refusal" };

export interface Loss {
  readonly reason: "destroyed" | "unknown";
  readonly message: string;
}

/** Sends commands in order to the process of one adapter, which ends with that adapter's device. */
export class Link {
  readonly lost: Promise<Loss>;
  loss: Loss | undefined;
  readonly #announce: (loss: Loss) => void;
  readonly #child: ChildNode<Command[], Notice>;
  readonly #waiting = new Map<Id, (answer?: Answer) => void>();
  #batch: Command[] = [];
  #users = 0;

  /** `hear` gets the notices that nobody asked for. */
  constructor(dawnPath: string, hear: (notice: Notice) => void) {
    ({ promise: this.lost, resolve: this.#announce } = Promise.withResolvers<Loss>());
    this.#child = new ChildNode({
      script,
      argument: dawnPath,
      onMessage: (notice) => {
        if (notice.kind === "lost") this.end({ reason: "unknown", message: notice.message });
        else if ("result" in notice) this.#waiting.get(notice.result)?.(notice);
        else hear(notice);
      },
      onDeath: (message) => this.end({ reason: "unknown", message }),
    });
  }

  send(command: Command): void {
    if (this.loss) return;
    const count = this.#batch.push(command);
    if (count === 1) Promise.resolve().then(() => this.flush());
    else if (count === MAX_BATCH) this.flush();
  }

  flush(): void {
    if (this.#batch.length > 0 && !this.loss) this.#child.send(this.#batch);
    this.#batch = [];
  }

  /** Gives nothing once the device is lost. */
  async ask(call: Required<Call>): Promise<Answer | undefined> {
    if (this.loss) return undefined;
    this.send({ kind: "ask", ...call });
    this.#child.hold(1);
    const answer = await new Promise<Answer | undefined>((resolve) => {
      this.#waiting.set(call.result, resolve);
    });
    this.#waiting.delete(call.result);
    this.#child.hold(-1);
    return answer;
  }

  /** Counts an object or a question. The process ends when there is none left. */
  retain(): void {
    this.#users++;
  }

  release(): void {
    if (--this.#users === 0) this.end({ reason: "destroyed", message: "the device was dropped" });
  }

  end(loss: Loss): void {
    if (this.loss) return;
    this.#announce(this.loss = loss);
    this.#child.kill();
    for (const resolve of this.#waiting.values()) resolve();
  }
}
