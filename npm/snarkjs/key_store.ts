import { DeviceLostError, InputError } from "../../src/gpu/errors.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import type { ProofResult } from "../../src/groth16/formats/proof_json.ts";
import { requireWitnessFits, type Witness } from "../../src/groth16/formats/wtns.ts";
import { type ProvingKey, readProvingKey } from "../../src/groth16/formats/zkey.ts";
import type { FittedKey } from "../../src/groth16/prove/fitted_key.ts";
import { KeyCache } from "../../src/groth16/prove/key_cache.ts";
import { HostKey, proveWith } from "../../src/groth16/prove/prove.ts";
import type { OpenArtifact } from "./contents.ts";

export interface Order {
  readonly zkey: OpenArtifact;
  readonly witness: Witness;
  readonly onStage?: (stage: string) => void;
}

/** Proves under keys that come with each call, and are known by their contents. Calls must not overlap. */
export class KeyStore {
  readonly #keys: KeyCache;
  readonly #hostKeys = new WeakMap<FittedKey, HostKey>();
  /** A key that is proved in slices is read again by each proof, from that proof's file. */
  #file: OpenArtifact | undefined;

  constructor(openGpu: () => Promise<Gpu>, memoryBytes?: number) {
    this.#keys = new KeyCache(openGpu, memoryBytes);
  }

  async prove(order: Order): Promise<ProofResult> {
    this.#file = order.zkey;
    try {
      return await this.#attempt(order);
    } catch (error) {
      if (!(error instanceof DeviceLostError)) throw error;
      return await this.#attempt(order);
    } finally {
      this.#file = undefined;
    }
  }

  async #attempt({ zkey, witness, onStage }: Order): Promise<ProofResult> {
    const id = await zkey.digest();
    const read = async (): Promise<ProvingKey> => {
      const key = await readProvingKey({
        size: zkey.size,
        read: (...range) => this.#file!.read(...range),
      });
      requireWitnessFits(key.header, witness);
      onStage?.("loading the key");
      return key;
    };
    return await this.#keys.use({ id, read }, async (device) => {
      if (!this.#hostKeys.has(device)) {
        if (await zkey.digest().catch(() => "") !== id) {
          await this.#keys.evict(id);
          throw new InputError("it changed while it was being read");
        }
        this.#hostKeys.set(device, new HostKey(device.key.header));
      }
      return await proveWith({ device, host: this.#hostKeys.get(device)! }, witness, { onStage });
    });
  }
}
