import { Buffer } from "node:buffer";
import { writeFile } from "node:fs/promises";
import { KilnError, messageOf } from "../../src/gpu/errors.ts";
import type { PipelineKey, ProvingPipeline } from "../../src/groth16/pipeline/pipeline.ts";
import type { ByteSource } from "../../src/io/sources.ts";
import { files } from "../lib/files.ts";
import { tell } from "../lib/terminal.ts";
import { isJobsFault } from "../proving/faults.ts";
import type { Blobs } from "./blobs.ts";
import type { KeyName } from "./format.ts";

interface Entry {
  readonly key: Promise<PipelineKey>;
  readonly owned: DisposableStack;
  users: number;
}

/** A key that failed to load is not fetched again for a while, and longer each time. */
const FIRST_REST_MS = 500;
const MAX_REST_MS = 300_000;

/** The copy is this worker's own, so trouble with it is no bad input. */
function blameMachine(cause: unknown): never {
  throw new KilnError(messageOf(cause), { cause });
}

/** A key may be larger than memory. Its file loses its name once it is open, so none is left behind. */
async function downloaded(chunks: AsyncIterable<Uint8Array>): Promise<ByteSource & Disposable> {
  const path = await Deno.makeTempFile({ prefix: "kiln-", suffix: ".zkey" });
  try {
    await writeFile(path, chunks);
    const file = await files.open(path).catch(blameMachine);
    return { ...file, read: (...range) => file.read(...range).catch(blameMachine) };
  } finally {
    await Deno.remove(path);
  }
}

/** The keys that a worker keeps loaded. Past `capacity`, the idle one used longest ago goes. */
export class LoadedKeys implements Disposable {
  readonly #entries = new Map<string, Entry>();
  readonly #failures = new Map<string, { error: unknown; restMs: number; until: number }>();

  constructor(
    private readonly pipeline: ProvingPipeline,
    private readonly blobs: Blobs,
    private readonly capacity: number,
  ) {}

  async use<T>(name: KeyName, action: (key: PipelineKey) => Promise<T>): Promise<T> {
    const id = `${name.zkey} ${name.wasm}`;
    const failure = this.#failures.get(id);
    if (failure && performance.now() < failure.until) throw failure.error;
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
    key.then(() => this.#failures.delete(id), (error: unknown) => {
      this.#remove(id);
      if (isJobsFault(error)) return;
      const restMs = Math.min(
        2 * (this.#failures.get(id)?.restMs ?? FIRST_REST_MS / 2),
        MAX_REST_MS,
      );
      this.#failures.set(id, { error, restMs, until: performance.now() + restMs });
    });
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
