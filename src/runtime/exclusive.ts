import { UsageError } from "../gpu/errors.ts";

export type Exclusive = <T>(action: () => Promise<T>) => Promise<T>;

/** Guards calls that must not overlap. A call that does is refused, with `owner` named. */
export function exclusive(owner: string): Exclusive {
  let busy = false;
  return async (action) => {
    if (busy) throw new UsageError(`${owner} is busy; wait for the last call to finish`);
    busy = true;
    try {
      return await action();
    } finally {
      busy = false;
    }
  };
}
