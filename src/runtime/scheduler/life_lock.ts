/** No event tells of a Worker that closes itself, but a Web Lock that it held comes free. */

interface Locks {
  request(name: string, whileHeld: () => unknown): Promise<unknown>;
}

/** Browsers offer locks in secure contexts only. */
function locks(): Locks | undefined {
  return (navigator as { locks?: Locks }).locks;
}

/** Takes a lock that is never given back, and then calls `announce` with its name. */
export function holdLifeLock(announce: (name: string) => void): void {
  const name = `kiln worker ${crypto.randomUUID()}`;
  locks()?.request(name, () => new Promise(() => announce(name))).catch(() => {});
}

export function watchLifeLock(name: string, onDeath: () => void): void {
  locks()?.request(name, onDeath).catch(() => {});
}
