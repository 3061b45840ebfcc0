import { Buffer } from "node:buffer";
import { writeFile } from "node:fs/promises";
import { KilnError, messageOf } from "../../gpu/errors.ts";
import { readProvingKey } from "../../groth16/formats/zkey.ts";
import type { PipelineKey, ProvingPipeline } from "../../groth16/pipeline/pipeline.ts";
import type { ByteSource } from "../../io/sources.ts";
import { Cache } from "../../runtime/cache.ts";
import { files } from "../../workloads/host/files.ts";
import { warnIfForgeable } from "../../workloads/proving/forgeable.ts";
import type { Log } from "../jobs/faults.ts";
import type { Blobs } from "./blobs.ts";
import type { KeyName } from "./format.ts";

interface FetchedKey extends Disposable {
  readonly key: PipelineKey;
}

/** An error in the local copy of a key is this machine's fault, and must not fail the job. */
function blameMachine(cause: unknown): never {
  throw new KilnError(messageOf(cause), { cause });
}

/** A key may exceed memory, so it goes to a file, which is unlinked as soon as it is open. */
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

/** The keys that a worker has fetched from Redis and given to its pipeline. */
export class FetchedKeys implements Disposable {
  readonly #keys: Cache<string, FetchedKey>;
  readonly #log: Log;

  constructor(
    private readonly pipeline: ProvingPipeline,
    private readonly blobs: Blobs,
    { maxKeys, log }: { maxKeys: number; log: Log },
  ) {
    this.#keys = new Cache({ capacity: maxKeys, release: (key) => key[Symbol.dispose]() });
    this.#log = log;
  }

  use<T>(name: KeyName, action: (key: PipelineKey) => Promise<T>): Promise<T> {
    const id = `${name.zkey} ${name.wasm} ${name.sym}`;
    return this.#keys.use(id, () => this.#fetch(name), ({ key }) => action(key));
  }

  [Symbol.dispose](): void {
    this.#keys[Symbol.dispose]();
  }

  async #fetch({ zkey: name, wasm, sym }: KeyName): Promise<FetchedKey> {
    using owned = new DisposableStack();
    const zkey = owned.use(await downloaded(this.blobs.get(name)));
    const whole = async (name: string): Promise<Buffer> =>
      Buffer.concat(await Array.fromAsync(this.blobs.get(name)));
    const key = owned.use(
      await this.pipeline.load({
        zkey,
        wasm: wasm ? await whole(wasm) : undefined,
        symbols: sym && (await whole(sym)).toString(),
      }),
    );
    warnIfForgeable(name, (await readProvingKey(zkey)).header, this.#log);
    this.#log(`Loaded the key ${name}`);
    return Object.assign(owned.move(), { key });
  }
}
