/** One call that makes or checks a key: its turn, its files, its device and its progress. */
import { Gpu } from "../../src/gpu/gpu.ts";
import type { CallOptions } from "../../src/gpu/progress.ts";
import {
  type InputFile,
  type KeyProgress,
  MemoryFile,
  type OutputFile,
} from "../../src/groth16/keys/mod.ts";
import { Slots } from "../../src/runtime/scheduler/slots.ts";
import { memoryOutput, openFor, pagesOf, pathOf } from "./artifacts.ts";
import { fillPath } from "./platform.ts";
import type * as api from "./types.ts";

// Calls take turns, so that many at once hold one device between them.
const turns = new Slots(1);

export class KeyCall implements Disposable {
  readonly #held = new DisposableStack();

  private constructor(readonly options: CallOptions<KeyProgress>) {}

  static async begin(logger?: api.Logger | null, options?: api.KeyOptions): Promise<KeyCall> {
    const call = new KeyCall({
      signal: options?.signal,
      onProgress({ stage, done, total }): void {
        logger?.debug?.(`${stage}: ${done}/${total}`);
        options?.onProgress?.({ stage, fraction: total > 0 ? done / total : 1 });
      },
    });
    call.#held.use(await turns.take(options?.signal));
    return call;
  }

  /** Opens a device, which is closed when the call ends. */
  async gpu(): Promise<Gpu> {
    return this.#held.use(await Gpu.open());
  }

  async read(artifact: api.ZKArtifact, role: string): Promise<InputFile> {
    const file = this.#held.use(await openFor(artifact, { role, signal: this.options.signal }));
    return { size: file.size, read: file.read, name: file.path ?? role };
  }

  /** The output changes only if `fill` succeeds. `magic` is how a file of its kind starts. */
  async write<T>(
    artifact: api.ZKArtifact,
    magic: string,
    fill: (options: CallOptions<KeyProgress> & { output: OutputFile }) => Promise<T>,
  ): Promise<T> {
    const into = (output: OutputFile): Promise<T> => fill({ ...this.options, output });
    const path = pathOf(artifact);
    if (path !== undefined) return await fillPath(path, magic, into);
    const [target, file] = [memoryOutput(artifact), new MemoryFile()];
    const result = await into(file);
    target.data = await (target.type === "mem" ? file.read() : pagesOf(file));
    return result;
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }
}
