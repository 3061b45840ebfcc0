/** Lets everything that can happen without outside help happen, the reaper's turns included. */
export async function settled(turns = 3) {
  for (let i = 0; i < turns; i++) await new Promise((resolve) => setTimeout(resolve));
}

/** A stage that passes its value on only when the test says so. */
export function heldStage<T>() {
  const running = new Map<T, PromiseWithResolvers<T>>();
  let open = false;
  const take = (value: T) => {
    const held = running.get(value)!;
    running.delete(value);
    return held;
  };
  return {
    run(value: T) {
      if (open) return Promise.resolve(value);
      running.set(value, Promise.withResolvers());
      return running.get(value)!.promise;
    },
    running: () => [...running.keys()],
    finish: (value: T) => (take(value).resolve(value), settled()),
    fail: (value: T, error: Error) => (take(value).reject(error), settled()),
    open() {
      open = true;
      for (const value of running.keys()) take(value).resolve(value);
    },
  };
}

export const same = <T>(value: T) => value;

export function range(length: number) {
  return Array.from({ length }, (_, i) => i);
}
