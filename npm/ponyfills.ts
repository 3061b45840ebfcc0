/**
 * Language features that Node 20 or some browsers lack. The packages use these in place of the
 * globals that `ponyfills` lists in tasks/pack/bundle.ts, so an application's globals stay its own.
 */

/** Spelt so that it is not replaced by itself. The fallback is the key of a lowered `using`. */
export const dispose: typeof Symbol.dispose = Reflect.get(Symbol, "dispose") ??
  Symbol.for("Symbol.dispose");

export class Stack {
  /** Gone once the stack has been disposed of or moved. */
  #actions: (() => void)[] | undefined = [];

  get disposed(): boolean {
    return !this.#actions;
  }

  use<T extends Disposable | null | undefined>(resource: T): T {
    if (resource) this.defer(() => Reflect.get(resource, dispose).call(resource));
    return resource;
  }

  adopt<T>(value: T, release: (value: T) => void): T {
    this.defer(() => release(value));
    return value;
  }

  defer(action: () => void): void {
    this.#open().push(action);
  }

  move(): Stack {
    const moved = new Stack();
    [moved.#actions, this.#actions] = [this.#open(), undefined];
    return moved;
  }

  /** Runs every action, last first, and then throws what the last to fail threw. */
  dispose(): void {
    const [actions, failures] = [this.#actions ?? [], [] as unknown[]];
    this.#actions = undefined;
    for (const action of actions.reverse()) {
      try {
        action();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures.at(-1);
  }

  [dispose](): void {
    this.dispose();
  }

  #open(): (() => void)[] {
    if (this.#actions) return this.#actions;
    throw new ReferenceError("the stack has been disposed of");
  }
}

export function withResolvers<T>(): PromiseWithResolvers<T> {
  let settle!: Omit<PromiseWithResolvers<T>, "promise">;
  const promise = new Promise<T>((resolve, reject) => settle = { resolve, reject });
  return { promise, ...settle };
}

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const characters = atob(text);
  return new Uint8Array(characters.length).map((_, i) => characters.charCodeAt(i));
}
