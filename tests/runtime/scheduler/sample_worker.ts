import { InputError } from "../../../src/gpu/errors.ts";
import { serveCalls, type YieldGate, yieldToTails } from "../../../src/runtime/mod.ts";

const id = crypto.randomUUID();
const never = () => new Promise(() => {});

export const calls = {
  id: () => id,
  ask: (question: string): Promise<string> => host("answer", question),
  double: (bytes: Uint8Array<ArrayBuffer>) => bytes.map((byte) => 2 * byte),
  refuse: (): void => {
    throw new InputError("refused");
  },
  die(how: "close" | "throw" | "reject") {
    if (how === "close") setTimeout(() => self.close());
    else if (how === "reject") Promise.reject(new Error("rejected"));
    else {
      setTimeout(() => {
        throw new Error("thrown");
      });
    }
    return never();
  },
  /** Tells the host, yields, and returns the count that it woke up to. */
  async pause(gate: YieldGate) {
    await host("answer", "about to yield");
    yieldToTails(gate);
    return Atomics.load(gate, 0);
  },
};

const host = serveCalls<{ answer(question: string): string }>(calls);
