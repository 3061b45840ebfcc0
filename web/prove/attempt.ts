/** The state of the Prove view. */
import { WorkerPool } from "../../src/runtime/mod.ts";
import { fileUrl } from "../shared/files.ts";
import { messageOf } from "../shared/format.ts";
import { Model } from "../shared/model.ts";
import { loadTuned } from "../shared/tuned.ts";
import type { Chosen, Proved, ProverCalls, ProverEvents, Role } from "./prove_worker.ts";

export interface Stage {
  readonly name: string;
  readonly start: number;
  end?: number;
  share?: number;
}

const EXAMPLE = ["circuit.zkey", "circuit.wasm", "input.json"];
const MARKS: Readonly<Record<string, Role>> = { zkey: "key", wtns: "witness", "\0asm": "wasm" };

/** Files are told apart by their first bytes, because their names are anybody's choice. */
async function roleOf(file: File): Promise<Role | undefined> {
  const start = await file.slice(0, 256).text().catch(() => "");
  return MARKS[start.slice(0, 4)] ?? (/^\s*\{/.test(start) ? "input" : undefined);
}

export class Attempt extends Model {
  /** The visitor's files stay chosen while the example's are in use. */
  #own: Chosen = {};
  #example: Chosen | undefined;
  problems: string[] = [];
  stages: Stage[] = [];
  result: Proved | undefined;
  #stop: AbortController | undefined;

  get files(): Chosen {
    return this.#example ?? this.#own;
  }

  get isExample(): boolean {
    return this.#example !== undefined;
  }

  get hasOwnFiles(): boolean {
    return Object.values(this.#own).some(Boolean);
  }

  get running(): boolean {
    return this.#stop !== undefined;
  }

  /** What is still needed, in words. */
  get missing(): string | undefined {
    const { key, witness, wasm, input } = this.files;
    if (!key) return "a proving key";
    if (witness || (wasm && input)) return undefined;
    return wasm ? "an input" : input ? "the circuit's .wasm" : "a witness, or a .wasm and an input";
  }

  async add(files: readonly File[]): Promise<void> {
    if (this.running) return;
    const roles = await Promise.all(files.map(roleOf));
    const added: Partial<Record<Role, File>> = {};
    const problems: string[] = [];
    files.forEach((file, index) => {
      const role = roles[index];
      if (!role) problems.push(`${file.name} is not a .zkey, a .wtns, a .wasm or a JSON input.`);
      else if (added[role]) {
        problems.push(`${file.name} was left out: ${added[role].name} is the ${role}.`);
      } else added[role] = file;
    });
    if (roles.some(Boolean)) {
      // A visitor's key must not meet the example's files, nor a new input lose to an old witness.
      if (added.key) this.#example = undefined;
      this.#change({ ...(added.wasm || added.input) && { witness: undefined }, ...added });
    }
    this.problems = problems;
    this.changed();
  }

  remove(role: Role): void {
    this.#change({ [role]: undefined });
  }

  async useExample(): Promise<void> {
    try {
      const [key, wasm, input] = await Promise.all(EXAMPLE.map(async (name) => {
        const response = await fetch(fileUrl(name));
        if (!response.ok) throw new Error(`${name}: ${response.status}`);
        return new File([await response.blob()], name);
      }));
      if (this.running) return;
      this.#example = { key, wasm, input };
      this.#forgetOutcome();
    } catch (error) {
      this.problems = [`The example did not load. ${messageOf(error)}`];
      this.changed();
    }
  }

  useOwnFiles(): void {
    this.#example = undefined;
    this.#forgetOutcome();
  }

  #change(files: Chosen): void {
    if (this.#example) this.#example = { ...this.#example, ...files };
    else this.#own = { ...this.#own, ...files };
    this.#forgetOutcome();
  }

  #forgetOutcome(): void {
    Object.assign(this, { problems: [], stages: [], result: undefined }).changed();
  }

  async prove(): Promise<void> {
    const { signal } = this.#stop = new AbortController();
    this.#forgetOutcome();
    const endStage = (): void =>
      void this.stages.forEach((stage) => stage.end ??= performance.now());
    const host: ProverEvents = {
      stage: (name) => {
        endStage();
        this.stages.push({ name: messageOf(name), start: performance.now() });
      },
      progress: (share) => void (this.stages[this.stages.length - 1].share = share),
    };
    using worker = new WorkerPool<ProverCalls>(new URL("./prove_worker.ts", import.meta.url), {
      host,
    });
    const clock = setInterval(this.changed, 100);
    try {
      this.result = await worker.call("prove", { files: this.files, tuned: loadTuned() }, {
        signal,
      });
    } catch (error) {
      this.problems = [signal.aborted ? "Stopped." : messageOf(error)];
    }
    clearInterval(clock);
    endStage();
    this.#stop = undefined;
    this.changed();
  }

  /** Ends the Worker, and so also a witness generator that never returns. */
  stop(): void {
    this.#stop?.abort();
  }
}
