/** The process that makes a package's proofs under Node. Its argument is the path of Dawn. */
import process from "node:process";
import type { Witness } from "../../src/groth16/formats/wtns.ts";
import { type Caller, Channel, type Message } from "../../src/runtime/scheduler/channel.ts";
import type { OpenArtifact } from "../snarkjs/contents.ts";
import { KeyStore } from "../snarkjs/key_store.ts";
import { memoryBudget } from "../snarkjs/settings.ts";
import { useDawnAt } from "./dawn.ts";
import { serveParent, tellParent } from "./serve_parent.ts";

/** About the key of the call that is under way. */
export type ParentCalls = {
  read(range: [offset: number, length: number]): Promise<Uint8Array>;
  digest(): Promise<string>;
  stage(name: string): void;
};

function keyOfSize(size: number): OpenArtifact {
  return {
    size,
    // Copied, since what arrives is a view at any alignment.
    read: async (offset, length) => new Uint8Array(await parent("read", [offset, length])),
    digest: () => parent("digest", undefined),
    [Symbol.dispose](): void {},
  };
}

let store: KeyStore | undefined;
const keys = (): KeyStore => store ??= new KeyStore(undefined, memoryBudget());

const calls = {
  adapter: () => keys().adapter(),
  load: (size: number) => keys().load(keyOfSize(size)),
  /** As text, so that the result's arrays are the caller's own, even inside a test runner. */
  async prove({ size, witness }: { size: number; witness: Witness }): Promise<string> {
    const onStage = (stage: string): void => void parent("stage", stage).catch(() => {});
    try {
      return JSON.stringify(await keys().prove({ zkey: keyOfSize(size), witness, onStage }));
    } finally {
      witness.values.fill(0);
    }
  },
};

export type ChildCalls = typeof calls;

useDawnAt(process.argv[2]);
const channel = new Channel({ postMessage: tellParent }, calls);
const parent = channel.call.bind(channel) as Caller<ParentCalls>;
serveParent((message: Message) => channel.receive(message));
