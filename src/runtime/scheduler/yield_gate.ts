/** The number of memory-heavy `tail` stages that are running, in memory that Workers share. */
export type YieldGate = Int32Array<SharedArrayBuffer>;

/** A page that is not cross-origin isolated has no shared memory, and so no gate. */
export function createYieldGate(): YieldGate | undefined {
  return globalThis.SharedArrayBuffer && new Int32Array(new SharedArrayBuffer(4));
}

/** The scheduler holds the gate on a tail's behalf, so even the death of its Worker opens it. */
export function holdGate(gate: YieldGate): Disposable {
  Atomics.add(gate, 0, 1);
  return {
    [Symbol.dispose](): void {
      if (Atomics.sub(gate, 0, 1) === 1) Atomics.notify(gate, 0);
    },
  };
}

/**
 * Puts the calling Worker to sleep for as long as a memory-heavy `tail` stage runs. With none it
 * costs one atomic load. Never call it on the scheduler's own thread, which opens the gate.
 *
 * @param gate The `gate` of the stage's context. With `undefined` the call does nothing.
 */
export function yieldToTails(gate: YieldGate | undefined): void {
  if (!gate) return;
  for (let tails; (tails = Atomics.load(gate, 0)) > 0;) Atomics.wait(gate, 0, tails);
}
