/** `Symbol.dispose` and `DisposableStack`, for runtimes that lack them. */

/** Spelt so that the packer does not replace it by itself. The fallback is the key of a lowered `using`. */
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
