import { warnIfForgeable } from "../../workloads/proving/forgeable.ts";
import type { ServerConfig } from "../config.ts";
import type { Backend, BackendParts } from "./backend.ts";
import { isSameCircuit, openCircuit, type ServedCircuit } from "./circuits.ts";
import { tryCircuit } from "./trial.ts";

/** The circuits that are served. One that is replaced stays loaded for as long as a job holds it. */
export class Catalog implements Disposable {
  #served = new Map<string, ServedCircuit>();
  /** Being served counts as a user. */
  readonly #loaded = new Map<ServedCircuit, { users: number; readonly owned: Disposable }>();

  constructor(private readonly parts: BackendParts) {}

  get circuits(): ReadonlyMap<string, ServedCircuit> {
    return this.#served;
  }

  hold(circuit: ServedCircuit): Disposable {
    this.#loaded.get(circuit)!.users++;
    return { [Symbol.dispose]: (): void => this.#release(circuit) };
  }

  /**
   * Serves the circuits of `config` in the place of the present ones: all of them or, if it throws,
   * none. Gives the names of those that are new or changed. Calls must not overlap.
   */
  async replace(config: ServerConfig, backend: Backend, signal?: AbortSignal): Promise<string[]> {
    using unfinished = new DisposableStack();
    const next = new Map<string, ServedCircuit>();
    const changed = new Map<ServedCircuit, DisposableStack>();
    for (const name of Object.keys(config.circuits)) {
      const owned = unfinished.use(new DisposableStack());
      const [served, fresh] = [this.#served.get(name), await openCircuit(name, config, owned)];
      warnIfForgeable(fresh.paths.zkey, fresh.header, this.parts.log);
      const same = served && isSameCircuit(served, fresh);
      next.set(name, same ? served : fresh);
      if (!same) changed.set(fresh, owned);
    }
    for (const [circuit, owned] of changed) {
      const { proveNow } = owned.use(await backend.load(circuit, signal));
      await tryCircuit(circuit, proveNow, this.parts);
    }
    signal?.throwIfAborted();
    for (const [circuit, owned] of changed) {
      this.#loaded.set(circuit, { users: 0, owned: owned.move() });
    }
    this.#serve(next);
    return [...changed.keys()].map(({ name }) => name);
  }

  [Symbol.dispose](): void {
    for (const { owned } of this.#loaded.values()) owned[Symbol.dispose]();
  }

  #serve(next: Map<string, ServedCircuit>): void {
    for (const circuit of next.values()) this.hold(circuit);
    for (const circuit of this.#served.values()) this.#release(circuit);
    this.#served = next;
  }

  #release(circuit: ServedCircuit): void {
    const entry = this.#loaded.get(circuit)!;
    if (--entry.users > 0) return;
    this.#loaded.delete(circuit);
    entry.owned[Symbol.dispose]();
  }
}
