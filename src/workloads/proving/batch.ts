import { InputError } from "../../gpu/errors.ts";
import { formatJson, type ProofResult } from "../../groth16/formats/proof_json.ts";
import { maxWitnessBytes } from "../../groth16/formats/wtns.ts";
import { type KeyHeader, MAX_VARIABLES, readProvingKey } from "../../groth16/formats/zkey.ts";
import type { ProofRequest } from "../../groth16/pipeline/options.ts";
import { Rechecker } from "../../groth16/pipeline/recheck.ts";
import { Circuit, MAX_WASM_BYTES } from "../../groth16/witness/circuit.ts";
import { MAX_JSON_BYTES } from "../../groth16/witness/input.ts";
import { limitsFor } from "../../groth16/witness/limits.ts";
import { parseExactJson } from "../../io/exact_json.ts";
import { within } from "../../io/input_errors.ts";
import type { ByteSource } from "../../io/sources.ts";
import { decodeText } from "../../io/text.ts";
import type { Files } from "../workload.ts";
import { type Job, jobsIn, type Part } from "./jobs.ts";
import { type ProvingConfig, witnessLimitsOf } from "./keys.ts";

export type BatchPaths = Pick<
  ProvingConfig,
  "zkey" | "witnesses" | "wasm" | "inputs" | "witness_seconds" | "witness_memory_mib"
>;

interface BatchKey {
  readonly zkey: ByteSource & Disposable;
  readonly header: KeyHeader;
  readonly wasm?: Uint8Array;
  readonly circuit?: Circuit;
}

function outputsOf({ name }: Part, folder: string): Record<keyof ProofResult, string> {
  return { proof: `${folder}/${name}.proof.json`, publicSignals: `${folder}/${name}.public.json` };
}

async function unlessBadInput<T>(action: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

/** A key with a folder of jobs for it, and the files that their proofs go to. */
export class Batch implements Disposable {
  #rechecker: Rechecker | undefined;

  private constructor(
    private readonly files: Files,
    readonly key: BatchKey,
    readonly jobs: readonly Job[],
  ) {}

  /** Lists the jobs and checks the key's structure. No witness is read yet. */
  static async open(paths: BatchPaths, files: Files): Promise<Batch> {
    const folder = (paths.witnesses ?? paths.inputs)!;
    const jobs = jobsIn(folder, await files.list(folder), paths.wasm ? ".json" : ".wtns");
    using owner = new DisposableStack();
    const zkey = owner.use(await files.open(paths.zkey));
    const { header } = await within(paths.zkey, () => readProvingKey(zkey));
    const wasm = paths.wasm ? await files.read(paths.wasm, MAX_WASM_BYTES) : undefined;
    const limits = limitsFor(header, witnessLimitsOf(paths));
    const circuit = wasm && await within(paths.wasm!, () => Circuit.load(wasm, { limits }));
    owner.move();
    return new Batch(files, { zkey, header, wasm, circuit }, jobs);
  }

  async read({ path }: Part): Promise<{ witness: Uint8Array } | { input: string }> {
    return this.key.wasm ? { input: await this.#text(path) } : { witness: await this.#wtns(path) };
  }

  /** Files are read when their turn comes, so a job that waits holds nothing. */
  requestsOf({ parts }: Job): ProofRequest[] {
    return parts.map(({ path }) =>
      this.key.wasm
        ? { name: path, input: () => this.#text(path) }
        : { name: path, witness: () => this.#wtns(path) }
    );
  }

  /**
   * Whether `folder` holds valid proofs of the job's witnesses under this key. Trusting their mere
   * presence would pass off a stale proof after an input or the key has changed.
   */
  async isFinished({ parts }: Job, folder: string): Promise<boolean> {
    return await unlessBadInput(async () => {
      for (const part of parts) {
        const paths = outputsOf(part, folder);
        const proof = parseExactJson(await this.#text(paths.proof));
        const publicSignals = parseExactJson(await this.#text(paths.publicSignals));
        const source = await this.read(part);
        if (!await this.#checker.confirms(source, { proof, publicSignals })) return false;
      }
      return true;
    }) ?? false;
  }

  /**
   * What is wrong with a proof that was made elsewhere, if anything. An input's public signals are
   * not compared: running its generator here would hold every worker to this one thread's pace.
   */
  async faultIn(part: Part, result: ProofResult): Promise<string | undefined> {
    const checker = this.#checker;
    if (!await unlessBadInput(() => checker.verifies(result))) return "fails under the key";
    if (this.key.wasm) return undefined;
    // The witness's file may have gone since it was queued, which is no fault of the proof's.
    const same = await unlessBadInput(async () => checker.isAbout(await this.read(part), result));
    return same === false ? "has other public signals than the witness" : undefined;
  }

  async save({ parts }: Job, results: readonly ProofResult[], folder: string): Promise<void> {
    for (const [i, part] of parts.entries()) {
      const paths = outputsOf(part, folder);
      // The proof goes last: if it is there, so are its public signals.
      await this.files.write(paths.publicSignals, formatJson(results[i].publicSignals));
      await this.files.write(paths.proof, formatJson(results[i].proof));
    }
  }

  [Symbol.dispose](): void {
    this.key.zkey[Symbol.dispose]();
  }

  get #checker(): Rechecker {
    return this.#rechecker ??= new Rechecker(this.key.header, this.key.circuit);
  }

  async #text(path: string): Promise<string> {
    const bytes = await this.files.read(path, MAX_JSON_BYTES);
    return await within(path, () => decodeText(bytes));
  }

  #wtns(path: string): Promise<Uint8Array> {
    return this.files.read(path, maxWitnessBytes(MAX_VARIABLES));
  }
}
