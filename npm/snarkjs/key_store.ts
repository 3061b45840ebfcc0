import { DeviceLostError, InputError } from "../../src/gpu/errors.ts";
import { Gpu } from "../../src/gpu/gpu.ts";
import type { AdapterInfo } from "../../src/gpu/adapter.ts";
import type { ProofResult } from "../../src/groth16/formats/proof_json.ts";
import { requireWitnessFits } from "../../src/groth16/formats/wtns.ts";
import { type ProvingKey, readProvingKey } from "../../src/groth16/formats/zkey.ts";
import type { FittedKey } from "../../src/groth16/prove/fitted_key.ts";
import { KeyCache } from "../../src/groth16/prove/key_cache.ts";
import { HostKey, proveWith } from "../../src/groth16/prove/prove.ts";
import type { OpenArtifact } from "./contents.ts";
import type { Order, ProverDevice } from "./prover_device.ts";

type Action<T> = (key: { device: FittedKey; host: HostKey }) => T | Promise<T>;
type Request = Pick<Order, "zkey"> & Partial<Order>;

/** Proves on this thread, under keys that come with each call and are known by their contents. */
export class KeyStore implements ProverDevice {
  readonly #keys: KeyCache;
  readonly #hostKeys = new WeakMap<FittedKey, HostKey>();
  /** A key that is proved in slices is read again by each proof, from that proof's file. */
  #file: OpenArtifact | undefined;

  constructor(openGpu = (): Promise<Gpu> => Gpu.open(), memoryBytes?: number) {
    this.#keys = new KeyCache(openGpu, memoryBytes);
  }

  async adapter(): Promise<AdapterInfo> {
    return (await this.#keys.open()).adapter;
  }

  load(zkey: OpenArtifact): Promise<void> {
    return this.#use({ zkey }, ({ host }) => void host.prepareCheck());
  }

  prove(order: Order): Promise<ProofResult> {
    return this.#use(order, (key) => proveWith(key, order.witness, { onProgress: order.onStage }));
  }

  async #use<T>(request: Request, action: Action<T>): Promise<T> {
    this.#file = request.zkey;
    try {
      return await this.#attempt(request, action);
    } catch (error) {
      if (!(error instanceof DeviceLostError)) throw error;
      return await this.#attempt(request, action);
    } finally {
      this.#file = undefined;
    }
  }

  async #attempt<T>({ zkey, witness, onStage }: Request, action: Action<T>): Promise<T> {
    const id = await zkey.digest();
    const read = async (): Promise<ProvingKey> => {
      const key = await readProvingKey({
        size: zkey.size,
        read: (...range) => this.#file!.read(...range),
      });
      if (witness) requireWitnessFits(key.header, witness);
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
      return await action({ device, host: this.#hostKeys.get(device)! });
    });
  }
}
