/**
 * Holds workers' proofs until a test lets them through, so that what a fault strikes does not depend
 * on the machine's speed. Workers are other processes, so the gate is files in a folder.
 */
import { existsSync } from "node:fs";
import { join } from "node:path";

/** True for the one caller that removed the file. */
export function claim(path: string) {
  try {
    Deno.removeSync(path);
    return true;
  } catch {
    return false;
  }
}

function passesIn(folder: string) {
  return [...Deno.readDirSync(folder)].map(({ name }) => name).filter((name) =>
    name.startsWith("pass")
  );
}

/** Blocks this thread until it has a pass or the gate is gone. */
export function passGate(folder: string, owner: number) {
  if (!existsSync(join(folder, "gate"))) return;
  const waiting = join(folder, `waiting.${owner}`);
  const takePass = () => passesIn(folder).some((name) => claim(join(folder, name)));
  while (existsSync(join(folder, "gate")) && !takePass()) {
    Deno.writeTextFileSync(waiting, "");
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
  }
  claim(waiting);
}

export function closeGate(folder: string) {
  Deno.writeTextFileSync(join(folder, "gate"), "");
  let admitted = 0;
  function admitUpTo(proofs: number) {
    while (admitted < proofs) Deno.writeTextFileSync(join(folder, `pass.${admitted++}`), "");
  }
  return {
    admitUpTo,
    admitMore: (proofs: number) => admitUpTo(admitted + proofs),
    isShut: () => passesIn(folder).length === 0,
    isHolding: (pid: number) => existsSync(join(folder, `waiting.${pid}`)),
    open: () => Deno.removeSync(join(folder, "gate")),
  };
}
