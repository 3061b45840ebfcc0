import { Buffer } from "node:buffer";
import { writeFile } from "node:fs/promises";
import type { PipelineKey, ProvingPipeline } from "../../src/groth16/pipeline/pipeline.ts";
import type { ByteSource } from "../../src/io/sources.ts";
import { files } from "../lib/files.ts";
import { tell } from "../lib/terminal.ts";
import type { Blobs } from "./blobs.ts";
import type { KeyName } from "./format.ts";

interface Entry {
  readonly key: Promise<PipelineKey>;
  readonly owned: DisposableStack;
  users: number;
}

/** A key may be larger than memory. Its file loses its name once it is open, so none is left behind. */
async function downloaded(chunks: AsyncIterable<Uint8Array>): Promise<ByteSource & Disposable> {
  const path = await Deno.makeTempFile({ prefix: "kiln-", suffix: ".zkey" });
  try {
    await writeFile(path, chunks);
    return await files.open(path);
  } finally {
    await Deno.remove(path);
  }
}

/** The keys that a worker keeps loaded. Past `capacity`, the idle one used longest ago goes. */
export class LoadedKeys implements Disposable {
  readonly #entries = new Map<string, Entry>();

  constructor(
    private readonly pipeline: ProvingPipeline,
    private readonly blobs: Blobs,
    private readonly capacity: number,
  ) {}

  async use<T>(name: KeyName, action: (key: PipelineKey) => Promise<T>): Promise<T> {
    const id = `${name.zkey} ${name.wasm}`;
    const entry = this.#entries.get(id) ?? this.#fetch(id, name);
    this.#entries.delete(id);
    this.#entries.set(id, entry);
    entry.users++;
    try {
      return await action(await entry.key);
    } finally {
      entry.users--;
      this.#trim(this.capacity);
    }
  }

  [Symbol.dispose](): void {
    this.#trim(0);
  }

  #fetch(id: string, { zkey, wasm }: KeyName): Entry {
    const owned = new DisposableStack();
    const load = async (): Promise<PipelineKey> => {
      const key = await this.pipeline.load({
        zkey: owned.use(await downloaded(this.blobs.get(zkey))),
        wasm: wasm ? Buffer.concat(await Array.fromAsync(this.blobs.get(wasm))) : undefined,
      });
      tell(`Loaded the key ${zkey}`);
      return owned.use(key);
    };
    const key = load();
    key.catch(() => this.#remove(id));
    return { key, owned, users: 0 };
  }

  #trim(size: number): void {
    for (const [id, { users }] of this.#entries) {
      if (this.#entries.size > size && users === 0) this.#remove(id);
    }
  }

  #remove(id: string): void {
    this.#entries.get(id)?.owned.dispose();
    this.#entries.delete(id);
  }
}
