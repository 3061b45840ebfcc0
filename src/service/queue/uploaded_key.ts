import type { KeyFiles } from "../../groth16/pipeline/options.ts";
import { type ByteSource, sourceOf } from "../../io/sources.ts";
import type { Blobs } from "./blobs.ts";
import type { KeyName } from "./format.ts";

/** A key and its witness generator in Redis. A submitter may outlive their expiry, or Redis itself. */
export class UploadedKey {
  #upload: Promise<KeyName> | undefined;

  constructor(
    private readonly blobs: Blobs,
    private readonly files: KeyFiles & { readonly zkey: ByteSource },
    private readonly onUpload: () => void,
  ) {}

  /** Makes sure that Redis has them, and gives their names. */
  async name(): Promise<KeyName> {
    const earlier = this.#upload;
    const name = await earlier?.catch(() => undefined);
    if (name) {
      const kept = Object.values(name).map((hash) => !hash || this.blobs.keep(hash));
      if ((await Promise.all(kept)).every(Boolean)) return name;
    }
    if (this.#upload === earlier) this.#upload = this.#put();
    return await this.#upload!;
  }

  async #put(): Promise<KeyName> {
    const { blobs, files: { zkey, wasm, symbols } } = this;
    this.onUpload();
    return {
      zkey: await blobs.put(zkey),
      wasm: wasm && await blobs.put(sourceOf(wasm)),
      sym: symbols &&
        await blobs.put(
          sourceOf(typeof symbols === "string" ? new TextEncoder().encode(symbols) : symbols),
        ),
    };
  }
}
