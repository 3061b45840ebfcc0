/** Decides who makes each proof: Kiln once it is ready and faster, and snarkjs until then. */
import { InputError, messageOf, NoAdapterError, SelfTestError } from "../../src/gpu/errors.ts";
import type { AdapterInfo } from "../../src/gpu/adapter.ts";
import { ProofError } from "../../src/groth16/prove/proof_error.ts";
import type { ProverName } from "../snarkjs/types.ts";
import type { KeyOutline } from "./outline.ts";

export interface Choice {
  readonly prover: ProverName;
  readonly reason: string;
}

/** A proof with its witness's calculation, or without. Their times are not compared. */
export type Kind = "prove" | "fullProve";

export interface KilnSide {
  adapter(): Promise<AdapterInfo>;
  load(): Promise<void>;
}

interface KeyRecord {
  ready: boolean;
  /** Why Kiln is not to be tried, and for how many more proofs. */
  setback?: { readonly reason: string; proofs: number };
  /** Kiln's losses in a row. */
  losses: number;
  readonly bestOfSnarkjs: Partial<Record<Kind, number>>;
}

/** Below this many rows, Kiln's readback and its check of the proof take longer than all of snarkjs. */
const MIN_ROWS = 1 << 11;
/** llvmpipe shares snarkjs's cores, and wins only on long sums. */
const MIN_SOFTWARE_ROWS = 1 << 14;
/** From here on, snarkjs takes several times as long as a cold compilation. */
const ROWS_WORTH_COMPILING_FOR = 1 << 20;
/** A machine that was busy, or a device that failed, may have recovered after this many proofs. */
const SETBACK_PROOFS = 100;
/**
 * Kiln is set back when it is slower than snarkjs's best twice in a row, or once by this factor.
 */
const CLEAR_LOSS = 1.2;
const MAX_RECORDS = 1024;

export function isLlvmpipe(adapterName: string): boolean {
  return /llvmpipe/i.test(adapterName);
}

export function snarkjs(reason: string): Choice {
  return { prover: "snarkjs", reason };
}

export class Chooser {
  readonly #records = new Map<string, KeyRecord>();
  #adapter: AdapterInfo | undefined;
  /** Why Kiln can prove nothing here. */
  #unusable: string | undefined;
  #loading = 0;

  async choose(key: KeyOutline, kiln: Pick<KilnSide, "adapter">): Promise<Choice> {
    const record = this.#recordOf(key);
    if (record.setback && record.setback.proofs-- === 0) record.setback = undefined;
    const huge = key.rows >= ROWS_WORTH_COMPILING_FOR;
    if (huge && !this.#objection(key)) await this.#findAdapter(kiln);
    const objection = this.#objection(key);
    if (objection) return snarkjs(objection);
    if (huge) return { prover: "kiln", reason: `it is faster on ${this.#adapter!.name}` };
    // The device does one thing at a time, so even a key that is ready would wait for another.
    if (!record.ready || this.#loading > 0) return snarkjs("Kiln has not compiled its kernels yet");
    return { prover: "kiln", reason: `it is faster on ${this.#adapter!.name}` };
  }

  /** Whether `prepare` has anything to do. */
  needsPreparing(key: KeyOutline): boolean {
    return !this.#recordOf(key).ready && this.#loading === 0 && !this.#objection(key);
  }

  /** Loads a key unless Kiln would not be chosen for it. A failure is noted, and not thrown. */
  async prepare(key: KeyOutline, kiln: KilnSide): Promise<void> {
    this.#loading++;
    try {
      if (!this.#objection(key)) await this.#findAdapter(kiln);
      if (this.#objection(key)) return;
      await kiln.load();
      this.#recordOf(key).ready = true;
    } catch (error) {
      this.failed(key, error, "loading");
    } finally {
      this.#loading--;
    }
  }

  timed(
    key: KeyOutline,
    { prover, kind, seconds }: { prover: ProverName; kind: Kind; seconds: number },
  ): void {
    const record = this.#recordOf(key);
    const best = record.bestOfSnarkjs[kind] ?? Infinity;
    if (prover === "snarkjs") return void (record.bestOfSnarkjs[kind] = Math.min(best, seconds));
    record.losses = seconds > best ? record.losses + 1 : 0;
    if (record.losses < 2 && seconds <= CLEAR_LOSS * best) return;
    record.setback = { reason: "it was measured to be faster here", proofs: SETBACK_PROOFS };
  }

  /** Gives the reason for handing the proof on. */
  failed(key: KeyOutline, error: unknown, during: "loading" | "proving" = "proving"): string {
    const reason = `Kiln failed: ${messageOf(error)}`;
    const witnessAtFault = error instanceof InputError || error instanceof ProofError;
    if (error instanceof NoAdapterError) this.#unusable = messageOf(error);
    else if (error instanceof SelfTestError) this.#unusable = reason;
    else if (during === "loading" || !witnessAtFault) {
      Object.assign(this.#recordOf(key), {
        ready: false,
        setback: { reason, proofs: SETBACK_PROOFS },
      });
    }
    return this.#unusable ?? reason;
  }

  async #findAdapter(kiln: Pick<KilnSide, "adapter">): Promise<void> {
    try {
      this.#adapter ??= await kiln.adapter();
    } catch (error) {
      this.#unusable = messageOf(error);
    }
  }

  /** Why Kiln would not be chosen even if it were ready, as far as is known. */
  #objection(key: KeyOutline): string | undefined {
    if (this.#unusable) return this.#unusable;
    if (key.rows < MIN_ROWS) return "it is faster for a circuit this small";
    const { software, name } = this.#adapter ?? {};
    if (software && (!isLlvmpipe(name!) || key.rows < MIN_SOFTWARE_ROWS)) {
      return `it is faster than the software adapter ${name}`;
    }
    return this.#recordOf(key).setback?.reason;
  }

  #recordOf({ id }: KeyOutline): KeyRecord {
    if (!this.#records.has(id)) {
      if (this.#records.size === MAX_RECORDS) this.#records.clear();
      this.#records.set(id, { ready: false, losses: 0, bestOfSnarkjs: {} });
    }
    return this.#records.get(id)!;
  }
}
