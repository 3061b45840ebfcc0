import { DeviceLostError, InputError, OutOfMemoryError } from "../../src/gpu/errors.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import type { ProofResult } from "../../src/groth16/formats/proof_json.ts";
import { requireWitnessFits, type Witness } from "../../src/groth16/formats/wtns.ts";
import { readProvingKey } from "../../src/groth16/formats/zkey.ts";
import { FittedKey } from "../../src/groth16/prove/fitted_key.ts";
import { heldBytes, planMemory } from "../../src/groth16/prove/memory_plan.ts";
import { HostKey, proveWith } from "../../src/groth16/prove/prove.ts";
import { Budget, type Resident } from "../../src/runtime/scheduler/budget.ts";
import type { OpenArtifact } from "./contents.ts";

interface StoredKey extends Resident {
  readonly device: FittedKey;
  readonly host: HostKey;
}

export interface Order {
  readonly zkey: OpenArtifact;
  readonly witness: Witness;
  readonly onStage?: (stage: string) => void;
}

/** Keeps the keys that were used last on the device, by their contents. Calls must not overlap. */
export class KeyStore {
  readonly #keys = new Map<string, StoredKey>();
  readonly #budget: Budget;
  #gpu: Gpu | undefined;
  /** A key that is proved in slices is read again by each proof, from that proof's file. */
  #file: OpenArtifact | undefined;

  constructor(private readonly openGpu: () => Promise<Gpu>, memoryBytes: number) {
    this.#budget = new Budget(memoryBytes);
  }

  async prove(order: Order): Promise<ProofResult> {
    this.#file = order.zkey;
    try {
      return await this.#attempt(order);
    } catch (error) {
      if (!(error instanceof DeviceLostError || error instanceof OutOfMemoryError)) throw error;
      // A new device holds none of the other keys.
      this.#close();
      return await this.#attempt(order);
    } finally {
      this.#file = undefined;
    }
  }

  async #attempt(order: Order): Promise<ProofResult> {
    const digest = await order.zkey.digest();
    const key = this.#keys.get(digest) ?? await this.#load(digest, order);
    await this.#budget.reserve({ bytes: 0, resident: key });
    return await proveWith(key, order.witness, { onStage: order.onStage });
  }

  async #load(digest: string, { zkey, witness, onStage }: Order): Promise<StoredKey> {
    const key = await readProvingKey({
      size: zkey.size,
      read: (offset, length, spare) => this.#file!.read(offset, length, spare),
    });
    requireWitnessFits(key.header, witness);
    onStage?.("loading the key");
    const host = new HostKey(key.header);
    const gpu = this.#gpu ??= await this.openGpu();
    const options = { memoryBytes: this.#budget.capacity };
    // Makes room.
    (await this.#budget.reserve({ bytes: heldBytes(planMemory(gpu, key, options)) }))();
    const device = await FittedKey.load(gpu, key, options);
    const evict = (): void => {
      this.#keys.delete(digest);
      device[Symbol.dispose]();
    };
    if (await zkey.digest().catch(() => "") !== digest) {
      evict();
      throw new InputError("it changed while it was being read");
    }
    const stored = { device, host, bytes: heldBytes(device.plan), evict };
    this.#keys.set(digest, stored);
    return stored;
  }

  #close(): void {
    this.#gpu?.[Symbol.dispose]();
    this.#gpu = undefined;
    this.#keys.clear();
    this.#budget.forgetResidents();
  }
}
